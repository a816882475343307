"""The command line of the harness: ``python run.py`` in a checkout, ``sdcd-run`` if installed."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from omegaconf import OmegaConf

from sdcd.cli.console import escape_unprintable

from .config.composition import Composer, Request
from .config.settings import resolve
from .errors import ConfigError, RunError

_EXAMPLES = """\
examples:
  %(prog)s experiment=signed_sbm -m
  %(prog)s experiment=sbm,signed_sbm n_sims=10 seed=1 n_jobs=2 out=outputs
  %(prog)s experiment=sbm generator.p_in=0.25,0.3,0.35 'method=[nsc,smm]'
  %(prog)s experiment=custom dataset.path=edges.csv
  %(prog)s experiment=sbm redraw=true

experiments: {experiments}
"""
_UNSUPPORTED = {
    ("-cp", "--config-path"): "use --config-dir",
    ("-p", "--package", "-i", "--info"): "--cfg job prints the whole configuration",
    ("-r", "--run"): "leave it out",
    ("--hydra-help", "-sc", "--shell-completion"): "--help lists the flags and the experiments",
    ("--experimental-rerun",): "the same command runs only what is missing",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the experiments that the arguments name, and return the exit status.

    The status is 0 on success, 1 if anything failed, 2 for a wrong command and 130 on Ctrl-C.
    """
    escape_unprintable()
    try:
        options = _read_flags(sys.argv[1:] if arguments is None else arguments)
        composer = Composer(options.config_dir, options.config_name, options.multirun)
        requests = composer.requests(options.overrides)
        if options.cfg:
            for request in requests:
                _show(request, options.resolve)
            return 0
        return _run(requests, composer)
    except (ConfigError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ConfigError) else 1
    except KeyboardInterrupt:
        print("\nInterrupted. The same command runs only what is missing.", file=sys.stderr)
        return 130


def _show(request: Request, resolved: bool) -> None:
    if any(choice.is_swept for choice in request.variants[0].choices):
        print("note: this is the first point of the sweep", file=sys.stderr)
    config = resolve(request.config, allow_missing=True) if resolved else request.config
    print(OmegaConf.to_yaml(config))


def _run(requests: list[Request], composer: Composer) -> int:
    # Imported late, so that --help and a mistyped key do not wait for the numerical stack.
    from .running.runner import prepare

    # Every experiment is checked before the first one starts.
    runs = [prepare(request, composer) for request in requests]
    statuses = [run() for run in runs]
    return max(statuses)


def _read_flags(arguments: Sequence[str]) -> argparse.Namespace:
    for flag in (argument.partition("=")[0] for argument in arguments):
        for names, alternative in _UNSUPPORTED.items():
            if flag in names:
                raise ConfigError(f"Hydra's {flag} is not supported; {alternative}")
    options = _parser().parse_intermixed_args(arguments)
    if options.resolve and not options.cfg:
        raise ConfigError("--resolve goes with --cfg job")
    return options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Run community-tracking experiments, and write their scores and figures.",
        epilog=_EXAMPLES.format(experiments=", ".join(Composer().options("experiment"))),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "overrides", nargs="*", metavar="KEY=VALUE", help="a Hydra override; a,b,c is a sweep"
    )
    parser.add_argument(
        "-m", "--multirun", action="store_true", help="optional: sweeps run with or without it"
    )
    parser.add_argument(
        "-cd", "--config-dir", type=Path, help="a folder with your own YAML files and modules"
    )
    parser.add_argument(
        "-cn", "--config-name", help="a YAML file in that folder to start from, without .yaml"
    )
    parser.add_argument("--resolve", action="store_true", help="with --cfg: fill in each ${...}")
    parser.add_argument(
        "-c", "--cfg", choices=["job"], help="print the configuration instead of running it"
    )
    return parser
