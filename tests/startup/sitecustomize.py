"""Python imports this in each process that the tests start, where it saves a third of the time.

Such a process mostly imports NumPy, SciPy and numba, and ends. The garbage collector would walk
their objects many times while they load, and free them one by one at the end.
"""

import atexit
import gc

gc.set_threshold(1_000_000)
atexit.register(gc.freeze)
