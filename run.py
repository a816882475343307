"""Run an experiment: ``python run.py experiment=signed_sbm -m``."""

import sys

from sdcd.experiments.entry import main

if __name__ == "__main__":
    sys.exit(main())
