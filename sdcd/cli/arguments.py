"""The command's flags. This module loads nothing numerical, so that --help is instant."""

import argparse
import re
import shlex
from pathlib import Path
from typing import NoReturn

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
TRACKER_OPTIONS = ("n_communities", "max_communities", "method", "smoothing", "random_state")
_OTHER_NAMES = {"n_communities": "-k", "random_state": "--seed"}

_EXAMPLES = """\
examples:
  sdcd track examples/contacts.csv
  sdcd track contacts.tsv.gz --window 10min -k 10 --out school
  sdcd track calls.xlsx --source Caller --target Callee --time Start --directed
  sdcd track ratings.txt --source 1 --target 2 --time 4 --bipartite --window month
  sdcd track days/ --out colony
  sdcd track alliances.csv --time Since --end Until --window year
  sdcd track papers.csv --node Author --group Title --time Year
  sdcd track connectivity.mat

methods:
  simple      nsc usc smm bhc     overlapping   osc csc
  signed      srsc gmsc spmsc     multiview     gmvsc pmlsc
  directed    ddsc bsc rwsc       hierarchical  hsc
  higher-order  zhou motif
  bipartite, or senders and receivers apart: scc
  several kinds at once, such as signed and directed: general

exit status: 0 done, 1 out of memory or cannot write, 2 bad arguments or input, 130 interrupted"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sdcd: error: {message}\nTry 'sdcd track --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of ``sdcd`` and ``sdcd track``."""
    parser = _Parser(
        prog="sdcd",
        description="Track communities in evolving networks.",
        epilog=_EXAMPLES.partition("\n\n")[0] + "\n\n'sdcd track --help' lists the options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    track = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "track",
        help="find and follow the communities of an evolving network",
        usage="sdcd track FILE_OR_FOLDER... [options]",
        description="Find and follow the communities of an evolving network.\n"
        "Writes report.html, and tables such as labels.csv, communities.csv and nodes.csv.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    for each in (parser, track):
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
    add("--quiet", action="store_true", help="show no progress or summary, only notes and errors")
    _add_tracker_flags(track)
    add_reader_flags(track)
    return parser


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
    add("--max-communities", type=int, metavar="N", help="the most to consider without -k")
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
    add("--seed", dest="random_state", type=_seed, default=0, metavar="N", help="(default: 0)")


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

    add = track.add_argument_group("format", "Needed only where a message asks.").add_argument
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


def in_flags(message: str) -> str:
    """Put a library message on one line, with ``window='1d'`` turned into ``--window 1d``."""
    names = (*READER_OPTIONS, *FORMAT_OPTIONS, *TRACKER_OPTIONS)
    quoted = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""

    def rewrite(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name is None or (value is None and "_" not in name):
            return match[0]  # the user's own text, or an ordinary word
        flag = _OTHER_NAMES.get(name, f"--{name.replace('_', '-')}")
        if value in (None, "True"):
            return flag
        word = value if value.isidentifier() or value.isdecimal() else value[1:-1]
        return f"{flag} {word!r}" if word in (".", ",") else f"{flag} {shlex.quote(word)}"

    pattern = rf"{quoted}|\b({'|'.join(names)})\b(?:=({quoted}|\w+))?"
    return re.sub(pattern, rewrite, " ".join(message.splitlines()))
