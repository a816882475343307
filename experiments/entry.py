"""The command line of the harness: ``python run.py`` in a checkout, ``sdcd-run`` if installed."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from sdcd.cli.console import escape_unprintable

from .config.composition import Composer, Request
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


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the experiments that the arguments name, and return the exit status.

    The status is 0 on success, 1 if anything failed, 2 for a wrong command and 130 on Ctrl-C.
    """
    escape_unprintable()
    options = _parser().parse_intermixed_args(arguments)
    try:
        composer = Composer(options.config_dir)
        requests = composer.requests(options.overrides)
        if options.cfg:
            for request in requests:
                print(request.to_yaml())
            return 0
        return _run(requests, composer)
    except (ConfigError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ConfigError) else 1
    except KeyboardInterrupt:
        print("\nInterrupted. The same command runs only what is missing.", file=sys.stderr)
        return 130


def _run(requests: list[Request], composer: Composer) -> int:
    # Imported late, so that --help and a mistyped key do not wait for the numerical stack.
    from .running.runner import prepare

    # Every experiment is checked before the first one starts.
    runs = [prepare(request, composer) for request in requests]
    statuses = [run() for run in runs]
    return max(statuses)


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
        "-c", "--cfg", choices=["job"], help="print the configuration instead of running it"
    )
    return parser
