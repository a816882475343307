"""Python runs this as each process of the tests starts: conftest.py puts it on the path.

A fifth of a short process's time would go to searching the libraries' objects for garbage.
"""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
