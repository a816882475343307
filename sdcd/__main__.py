"""``python -m sdcd``."""

import sys

from sdcd.cli import main

if __name__ == "__main__":
    sys.exit(main())
