"""Every experiment, and the pages that are made from them: ``scripts/reproduce``."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from sdcd.cli.console import escape_unprintable
from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.io.safe_text import write_csv

from .. import entry
from ..errors import RunError
from ..planning import fingerprint
from ..storage.cache import check_writable, writing_to
from . import benchmark, front_page
from .claims import page
from .claims.evidence import Evidence
from .claims.steps import BENCHMARK_SUITES, STEPS, Step

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run what is missing and refresh the results. Return 1 if any step failed."""
    escape_unprintable()
    parser = _parser()
    options = parser.parse_args(arguments)
    out, results = expand_home(options.out).resolve(), expand_home(options.results).resolve()
    if out == results:
        parser.error("--out and --results must be different folders")
    if options.n_sims is not None and options.n_sims < 1:
        parser.error("--n-sims must be at least 1")
    steps = [
        s for s in STEPS if s.name in (options.only or [s.name]) and s.name not in options.skip
    ]
    failed = []
    try:
        if not options.only:
            check_writable(results)
        for step in [] if options.report_only else steps:
            print(f"\n=== {step.name}", flush=True)
            status = _run(step, out, options.n_sims)
            if status == _INTERRUPTED:
                return status
            failed += [step.name] if status else []
        if not options.only:
            refresh(out, results)
    except RunError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    if failed:
        print(f"FAILED: {', '.join(failed)}. The same command retries them", file=sys.stderr)
    return 1 if failed else 0


def refresh(out: Path, results: Path) -> None:
    """Rebuild ``results`` from the finished folders in ``out``, without simulating anything."""
    manifests = {step.name: found for step in STEPS if (found := step.manifest(out))}
    if not manifests:
        raise RunError(f"{out} holds no finished experiment, so {results} was left as it is")
    print(f"\nJudging the claims from {out}", flush=True)
    judged = page.judge_all(Evidence({name: out / name for name in manifests}))
    with writing_to(results):
        for step in STEPS:
            if step.name not in manifests:
                print(f"note: {step.name} is missing, or has other parameters", file=sys.stderr)
            for name in step.files:
                source, copy = out / step.name / name, results / step.name / name
                if step.name in manifests and source.exists():
                    _copy(source, copy)
                else:
                    copy.unlink(missing_ok=True)  # It would not match the page.
        write_csv(page.checks_table(judged), results / "claims.csv")
        tally = page.tally(judged)
        texts = {
            "claims.md": page.render(judged),
            "README.md": front_page.render(manifests, tally, results),
        }
        for name, text in texts.items():
            with atomic_path(results / name) as temporary:
                temporary.write_text(text, encoding="utf-8")
    print(f"The paper's claims: {tally}. See {results / 'README.md'}")


def _run(step: Step, out: Path, most_sims: int | None) -> int:
    if step.name == "benchmark":
        stored = step.manifest(out) or {"suites": []}
        is_complete = set(BENCHMARK_SUITES) <= set(stored["suites"]) and not stored["failures"]
        if is_complete and stored["source_hash"] == fingerprint.source_hash():
            print("already measured with this code")
            return 0
        return benchmark.run(BENCHMARK_SUITES, out / step.name)
    # Hydra's grammar needs quotes around a path with spaces, commas or brackets.
    quoted = str(out).replace("'", r"\'")
    arguments = [*step.arguments, f"out='{quoted}'"]
    if most_sims is not None:
        arguments.append(f"n_sims={min(most_sims, step.config()['n_sims'])}")
    return entry.main(arguments)


def _copy(source: Path, copy: Path) -> None:
    with atomic_path(copy) as temporary:
        if source.suffix != ".png":
            shutil.copyfile(source, temporary)
            return
        # A palette takes a third of the space, which matters in a repository.
        with Image.open(source) as image:
            _with_palette(image.convert("RGB")).save(temporary, optimize=True)


def _with_palette(image: Image.Image) -> Image.Image:
    """Keep the commonest colours exact: a palette that only covers them turns grey areas green."""
    pixels = np.asarray(image).astype(np.int32)
    shifts = np.array([16, 8, 0], np.int32)
    codes, of_pixel, counts = np.unique(
        (pixels << shifts).sum(axis=2).ravel(), return_inverse=True, return_counts=True
    )
    colours = codes[:, None] >> shifts & 255
    covering = image.quantize(128, Image.Quantize.MAXCOVERAGE).getpalette() or []
    commonest = colours[np.argsort(-counts, kind="stable")[:128]]
    palette = np.vstack([commonest, np.reshape(covering, (-1, 3))[:128]])
    nearest = KDTree(palette).query(colours)[1].astype(np.uint8)
    result = Image.fromarray(nearest[of_pixel].reshape(pixels.shape[:2]))
    result.putpalette(palette.astype(np.uint8).tobytes())
    return result


def _parser() -> argparse.ArgumentParser:
    names = [step.name for step in STEPS]
    parser = argparse.ArgumentParser(
        prog="scripts/reproduce",
        description="Run every experiment, resuming where it stopped, and refresh the results.",
        epilog=f"steps: {', '.join(names)}",
    )
    some = {"nargs": "+", "choices": names, "metavar": "STEP", "default": []}
    which = parser.add_mutually_exclusive_group()
    for flag, text in (
        ("--only", "run these steps, and leave the results as they are"),
        ("--skip", "do not run these steps; report whatever they have in OUT"),
    ):
        which.add_argument(flag, help=text, **some)  # type: ignore[arg-type]
    which.add_argument(
        "--report-only", action="store_true", help="run nothing; refresh the results"
    )
    parser.add_argument(
        "--n-sims", type=int, metavar="N", help="at most N simulations, for a trial"
    )
    parser.add_argument("--out", type=Path, default="outputs", help="the experiments' folders")
    parser.add_argument("--results", type=Path, default="results", help="the page and its files")
    return parser


if __name__ == "__main__":
    sys.exit(main())
