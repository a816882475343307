"""The command's flags. This module loads nothing numerical, so that --help is instant."""

import argparse
import math
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from sdcd import __version__

# These flags are named after the arguments of read_edges and CommunityTracker that they set.
COLUMNS = ("source", "target", "time", "end", "weight", "sign", "view", "node", "group")
READER_OPTIONS = (*COLUMNS, "window", "directed", "bipartite", "weighted", "presence", "bad_rows")
FORMAT_OPTIONS = (
    "time_format",
    "decimal",
    "delimiter",
    "encoding",
    "sheet",
    "variable",
    "time_axis",
)
TRACKER_OPTIONS = (
    "n_communities",
    "max_communities",
    "method",
    "smoothing",
    "random_state",
    "resolution",
    "stickiness",
    "min_size",
)
_OTHER_NAMES = {"n_communities": "-k", "random_state": "--seed"}

_EXIT_STATUS = (
    "exit status: 0 done, 1 out of memory or cannot write, 2 bad arguments or input, "
    "130 interrupted"
)
_TRACKING = """\
Find and follow the communities of an evolving network.
Writes report.html, and tables such as labels.csv, communities.csv and nodes.csv.

Most runs need only a few options:
  --window week                 the length of a snapshot
  --node Author --group Title   papers, commits and meetings, which are best read as groups
  --series --window 50          time series, with a column for each node
  --min-size 5                  dissolve the communities that never have so many members
  --metadata FILE               describe the communities by what you know of the nodes
  --out DIR                     where to write; 'sdcd update DIR FILE' then tells what is new"""
_EXAMPLES = f"""\
examples:
  sdcd track examples/contacts.csv
  sdcd track contacts.tsv.gz --window 10min -k 10 --out school
  sdcd track calls.xlsx --source Caller --target Callee --time Start --directed
  sdcd track ratings.txt --source 1 --target 2 --time 4 --bipartite --window month
  sdcd track mail.csv --metadata staff.csv --levels --gexf
  sdcd track days/ --out colony
  sdcd track alliances.csv --time Since --end Until --window year
  sdcd track papers.csv --node Author --group Title --time Year
  sdcd track connectivity.mat
  sdcd track regions.csv --series --window 50 --step 25

{_EXIT_STATUS}

methods:
  simple      nsc usc smm bhc     overlapping   osc csc
  signed      srsc gmsc spmsc     multiview     gmvsc pmlsc
  directed    ddsc bsc rwsc       hierarchical  hsc
  higher-order  zhou motif
  bipartite, or senders and receivers apart: scc
  several kinds at once, such as signed and directed: general"""
_UPDATING = f"""\
The last window is open: later rows complete it, and its labels may then change.
Earlier windows are closed; rows that come late for them go to late_rows.csv, until --refit.
So do a few rows far ahead of the rest, such as those with a mistyped year.
Rows that were given before count once, so a growing log or folder can be given again and again.
A file that could either correct earlier rows or add to them needs --replace or --add.

examples:
  sdcd update outputs/contacts today.csv
  sdcd update colony days/ --quiet
  sdcd update colony --refit
  sdcd update outputs/contacts mended.csv --replace
  sdcd update outputs/contacts today.csv --json --fail-on-change

{_EXIT_STATUS}"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        command = self.prog if " " in self.prog else "sdcd track"
        self.exit(2, f"sdcd: error: {message}\nTry '{command} --help'.\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        arguments, unknown = super().parse_known_args(args, namespace)
        if self.prog != "sdcd update":
            return arguments, unknown
        if any(word.startswith("-") for word in unknown):
            self.error(
                f"unrecognized arguments: {' '.join(unknown)} (an update keeps the columns, "
                "window and settings of 'sdcd track')"
            )
        arguments.files += map(Path, unknown)  # argparse overlooks those that follow a flag
        if not (arguments.files or arguments.refit):
            self.error("give the files to add, or --refit")
        return arguments, []


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of ``sdcd`` and its commands."""
    parser = _Parser(
        prog="sdcd",
        description="Track communities in evolving networks.",
        epilog=_EXAMPLES.partition("\n\n")[0] + "\n  sdcd update outputs/contacts today.csv\n\n"
        "'sdcd track --help' and 'sdcd update --help' list the options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    track = commands.add_parser(
        "track",
        help="find and follow the communities of an evolving network",
        usage="sdcd track FILE_OR_FOLDER... [options]",
        description=_TRACKING,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    update = commands.add_parser(
        "update",
        help="add later edges to a result of 'sdcd track'",
        usage="sdcd update RESULT_FOLDER [FILE_OR_FOLDER...] [options]",
        description="Add later edges to a result of 'sdcd track', with its columns and windows.",
        epilog=_UPDATING,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    _add_update_flags(update)
    for each in (parser, track, update):
        each.add_argument("--version", action="version", version=f"sdcd {__version__}")
    add = track.add_argument
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE_OR_FOLDER",
        help="edge lists (CSV, TSV, whitespace, xlsx, Parquet), graphs (GraphML, GML, Pajek, GEXF) "
        "or matrices (npy, npz, mat), or a folder or zip archive of them; several files are one "
        "snapshot each, unless they have a time column",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="where to write (default: outputs/ + the input's name)",
    )
    add(
        "--overwrite",
        action="store_true",
        help="replace the folder's result even if it is of other input, or has rows that these "
        "files lack",
    )
    _add_quiet(track)
    _add_tracker_flags(track)
    _add_result_flags(track)
    _add_series_flags(track)
    add_reader_flags(track)
    _add_method_flags(track)
    return parser


def _add_quiet(command: argparse.ArgumentParser) -> None:
    about = "show no progress or summary, only notes and errors"
    command.add_argument("--quiet", action="store_true", help=about)


def _add_update_flags(update: argparse.ArgumentParser) -> None:
    add = update.add_argument
    add("folder", type=Path, metavar="RESULT_FOLDER", help="what 'sdcd track' wrote")
    add("files", nargs="*", type=Path, metavar="FILE_OR_FOLDER", help="of the kind that it read")
    add(
        "--refit",
        action="store_true",
        help="fit all the rows again with hindsight, late ones included; communities that are "
        "the same keep their ids",
    )
    intent = update.add_mutually_exclusive_group()
    meanings = {
        "add": "the files hold further rows, which count beside any of the same edges and times",
        "replace": "the files correct earlier ones, whose rows they replace",
    }
    for name, meaning in meanings.items():
        intent.add_argument(
            f"--{name}", dest="intent", action="store_const", const=name, help=meaning
        )
    add("--json", action="store_true", help="print what is new as one line of JSON")
    add("--fail-on-change", action="store_true", help="exit with 3 if a sure change is new")
    _add_quiet(update)
    add("--bad-rows", choices=("refuse", "skip"), help="(default: as for 'sdcd track')")
    _add_format_flags(update)


def _add_tracker_flags(track: argparse.ArgumentParser) -> None:
    add = track.add_argument_group("communities").add_argument
    add(
        "-k",
        dest="n_communities",
        type=_count,
        default="auto",
        metavar="N",
        help="how many (default: auto)",
    )
    add(
        "--min-size",
        type=int,
        metavar="N",
        help="a community that never has N members at once joins a neighbour or the background",
    )
    add("--max-communities", type=int, metavar="N", help="the most to consider without -k")
    add("--seed", dest="random_state", type=_seed, default=0, metavar="N", help="(default: 0)")

    add = track.add_argument_group("steering", "With the default smoothing.").add_argument
    add(
        "--resolution",
        type=_factor,
        default=1.0,
        metavar="X",
        help="above 1 for finer communities, below 1 for coarser (default: 1)",
    )
    add(
        "--stickiness",
        type=_factor,
        default=1.0,
        metavar="X",
        help="above 1 for fewer moves, below 1 for more, 0 for independent snapshots (default: 1)",
    )
    add(
        "--known",
        type=Path,
        metavar="FILE",
        help="a table of node and group: each group stays together, apart from the others, and "
        "names its community; the nodes may arrive in later updates",
    )
    add(
        "--consensus",
        action="store_true",
        help="add each node's one lasting community to nodes.csv",
    )


def _add_method_flags(track: argparse.ArgumentParser) -> None:
    add = track.add_argument_group("spectral methods", "The default needs neither.").add_argument
    add(
        "--method",
        default="auto",
        type=str.lower,
        metavar="NAME",
        help="see below (default: by the network's kind)",
    )
    add(
        "--smoothing",
        default="auto",
        type=str.lower,
        metavar="NAME",
        help="auto (default), geodesic, aggregate or static",
    )


def _add_result_flags(track: argparse.ArgumentParser) -> None:
    add = track.add_argument_group("results", "These hold through updates.").add_argument
    add(
        "--metadata",
        type=Path,
        metavar="FILE",
        help="a table of node, time if values change, and attributes such as department or age: "
        "it describes the communities, and does not steer them",
    )
    add(
        "--levels",
        action="store_true",
        help="add the coarser and finer communities to labels.csv and the report",
    )
    add("--gexf", action="store_true", help="write communities.gexf, with the edges, for Gephi")


def _add_series_flags(track: argparse.ArgumentParser) -> None:
    add = track.add_argument_group("time series").add_argument
    add(
        "--series",
        action="store_true",
        help="the file has a column for each node and a row for each time; a snapshot is their "
        "correlations in --window rows (default: 50)",
    )
    add("--step", type=int, metavar="N", help="rows between windows' starts (default: --window)")


def add_reader_flags(track: argparse.ArgumentParser) -> None:
    """Add the flags of `READER_OPTIONS` and `FORMAT_OPTIONS`."""
    add = track.add_argument_group("network").add_argument
    add(
        "--window",
        help="a snapshot's length: a number, a duration (10min, 7d), or week, month, quarter "
        "or year (default: chosen from the times)",
    )
    add("--directed", action="store_true", help="edges run from source to target")
    add("--bipartite", action="store_true", help="sources and targets are different kinds of node")
    add(
        "--unweighted",
        dest="weighted",
        action="store_false",
        help="count an edge once per snapshot, instead of summing its rows",
    )
    add(
        "--presence",
        choices=("span", "always"),
        default="span",
        help="a node exists from its first edge to its last (default), or always",
    )
    add(
        "--bad-rows",
        choices=("refuse", "skip"),
        default="refuse",
        help="stop at a row that cannot be read (default), or skip and count such rows",
    )

    about = "A name, or a number counted from 1; usual names need no flag. '' ignores a column."
    add = track.add_argument_group("columns", about).add_argument
    meanings = (
        "one end of the edge",
        "the other end",
        "number, Unix time or date; '' makes each file a snapshot",
        "optional: the edge lasts from its time to this one, or for good if empty",
        "optional",
        "optional: + or -",
        "optional: the layer of a multiview network",
        "a member of a group; with --group, in place of --source and --target",
        "the group of a hypergraph, such as a paper or a meeting",
    )
    for column, meaning in zip(COLUMNS, meanings, strict=True):
        add(f"--{column}", metavar="COLUMN", help=meaning)
    _add_format_flags(track)


def _add_format_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("format", "Needed only where a message asks.").add_argument
    add(
        "--time-format",
        metavar="FORMAT",
        help="number; s, ms, us or ns; dmy, mdy or ymd; or a pattern like %%d/%%m/%%Y",
    )
    add("--decimal", metavar="MARK", help="'.' or ','")
    add("--delimiter", metavar="CHAR", help="one character, tab or space")
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    add("--sheet", metavar="NAME", help="the worksheet of an xlsx file")
    add("--variable", metavar="NAME", help="the array of an npz or mat file")
    add("--time-axis", choices=("first", "middle", "last"), help="the time axis of an array")


def _count(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"give a whole number of 1 or more, or auto, not {text!r}")
    return text if text == "auto" else int(text)


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"give a whole number of 0 or more, not {text!r}")
    return int(text)


def _factor(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not 0 <= factor < math.inf:
        raise argparse.ArgumentTypeError(f"give a number such as 0.5 or 2, not {text!r}")
    return factor


def track_command(inputs: Sequence[str], options: Mapping[str, Any], folder: Path) -> str:
    """Return the command line that has these options."""
    defaults, words = vars(build_parser().parse_args(["track", "FILE"])), ["sdcd", "track", *inputs]
    for name, value in options.items():
        if name in defaults and value != defaults[name]:
            flag = "--unweighted" if name == "weighted" else _flag(name)
            words += [flag] if isinstance(value, bool) else [flag, str(value)]
    return shlex.join([*words, "--out", str(folder)])


def _flag(name: str) -> str:
    return _OTHER_NAMES.get(name, f"--{name.replace('_', '-')}")


def as_flag(name: str, value: Any) -> str:
    """Spell an argument of the library as the command takes it; see `sdcd.warning.option`."""
    if value is ... or value is True:
        return _flag(name)
    word = str(value)
    return f"{_flag(name)} {repr(word) if word in ('.', ',') else shlex.quote(word)}"
