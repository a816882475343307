"""Putting a result folder in place, with its figure."""

import logging
import traceback
from collections import Counter
from pathlib import Path
from typing import Any

from sdcd.cli.folder import locked, remove_later, replacing
from sdcd.io.safe_text import write_csv

from ..config import targets
from ..errors import ConfigError, check_count, describe, unknown
from .cache import writing_to
from .results import Results

_BUILT_IN = "sdcd.experiments.figures."
_COMPARISON = f"{_BUILT_IN}comparison.draw"
# A figure's function may have ``tables(results)``, which returns some of these files' content.
# A further figure among them is named without its suffix.
PAGE = "leaderboard.md"
_FIGURE_FILES = (
    *(PAGE, "leaderboard.csv", "leaderboard.tex", "ranks.csv", "paired_tests.csv"),
    *("critical_difference.png", "critical_difference.pdf"),
)
_HEAT_MAP = "{}_heat_map"


def check_figure(figure: Any) -> None:
    """Refuse a figure that cannot be called."""
    if figure is not None:
        target, params = targets.split(figure, "figure")
        targets.check_call(targets.build(figure, "figure"), "figure", None)
        if _is_built_in(target):
            _check_options(params)


def _is_built_in(target: Any) -> bool:
    return str(target).startswith(_BUILT_IN)


def _check_options(params: dict[str, Any]) -> None:
    from ..figures.look import METRIC_LABELS

    for key, kind, example in (("metrics", list, "[ami]"), ("titles", dict, "{paper: Title}")):
        if not isinstance(params.get(key) or kind(), kind):
            raise ConfigError(f"figure.{key} must be a {kind.__name__}, such as {example}")
    for metric in params.get("metrics") or ():
        if str(metric) not in METRIC_LABELS:
            raise unknown("figure metric", metric, METRIC_LABELS)
    check_count("figure.pool", params.get("pool", 1))


def publish(
    results: Results, figure: dict[str, Any] | None, folder: Path, *, tables: bool = True
) -> dict[str, Any] | None:
    """Write the figure and the tables, and return the figure's failure if it has one.

    Nothing is replaced until every file is written, and one run writes at a time.
    """
    pictures = [f"{folder.name}.png", f"{folder.name}.pdf"]
    heat_maps = [f"{_HEAT_MAP.format(folder.name)}.{suffix}" for suffix in ("png", "pdf")]
    with writing_to(folder), locked(folder), replacing(folder) as stage:
        failure = None
        if figure and len(results.scores):
            failure = _draw(results, figure, [stage / name for name in pictures])
        if tables:
            results.manifest["n_scores"] = len(results.scores)
            results.manifest["failures"] += [failure] if failure else []
            results.write(stage)
            # What an earlier run left would not match the new scores.
            for name in (*pictures, *heat_maps, *_FIGURE_FILES, "extras.json"):
                if not (stage / name).exists():
                    remove_later(stage, name)
    return failure


def _draw(results: Results, figure: dict[str, Any], paths: list[Path]) -> dict[str, Any] | None:
    from sdcd.plotting.style import paper_style

    from ..figures import heat_map

    target, params = targets.split(figure, "figure")
    if results.manifest["compared"] and target != _COMPARISON:
        shared = params.keys() & {"metrics", "titles"} if _is_built_in(target) else ()
        figure = {"_target_": _COMPARISON, **{key: params[key] for key in shared}}
    draw = targets.build(figure, "figure")
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    png = paths[0]
    try:
        with paper_style():
            drawing = draw(results)
            if tables := getattr(targets.unbind(draw)[0], "tables", None):
                _write_tables(tables(results), png.parent)
            else:
                _note_limits(drawing, results.manifest.get("limits_reached", []))
            _save(drawing, png.parent, png.stem)
            if heat_map.swept_pair(results):
                metrics = params.get("metrics") if _is_built_in(target) else None
                _save(heat_map.draw(results, metrics), png.parent, _HEAT_MAP.format(png.stem))
    except Exception as error:
        if isinstance(error, OSError) and not isinstance(error, FileNotFoundError):
            raise
        for path in paths:
            path.unlink(missing_ok=True)
        return {
            "what": f"the figure {target}",
            "error": describe(error, target, *targets.named_in(figure)),
            "traceback": traceback.format_exc(),
        }
    return None


def _save(drawing: Any, folder: Path, name: str) -> None:
    drawing.savefig(folder / f"{name}.png")
    # The layout is settled, and costs more than the drawing.
    drawing.set_layout_engine("none")
    drawing.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def _write_tables(tables: dict[str, Any], folder: Path) -> None:
    for name, content in tables.items():
        if isinstance(content, str):
            (folder / name).write_text(content, encoding="utf-8")
        elif hasattr(content, "savefig"):
            _save(content, folder, name)
        else:
            write_csv(content, folder / name)


def _note_limits(drawing: Any, reached: list[dict[str, Any]]) -> None:
    """Name on the figure what it leaves out, at the edge that has no legend."""
    from ..figures.look import label

    counts: Counter[str] = Counter()
    for one in reached:
        counts[f"{label(one['method'], one['smoothing'])}: {one['limit']}"] += len(one["sims"])
    lines = [f"{text}; simulations left out: {n}" for text, n in counts.items()]
    if not lines:
        return
    if any(legend.get_window_extent().y0 > drawing.bbox.height / 2 for legend in drawing.legends):
        drawing.supxlabel("\n".join([drawing.get_supxlabel(), *lines]).strip(), size=8)
    else:
        drawing.suptitle("\n".join([drawing.get_suptitle(), *lines]).strip(), size=8)
