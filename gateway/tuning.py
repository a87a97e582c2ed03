"""Tunes the interpreter of Moim's own processes. A program that imports Moim is left alone.

`python -m gateway.tuning MODULE ARGUMENTS` runs a module with the tuning ahead of its imports.
"""

import atexit
import ctypes
import gc
import platform
import runpy
import sys
import warnings

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune_process() -> None:
    """Call it before the heavy imports, which gain the most."""
    # Loading the libraries makes many lasting objects, and a page thousands of short-lived ones.
    # At the default threshold, the collector takes as long as either.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # The collector need not walk them all at exit either.

    # The event loop waits this long for a busy thread after each system call. Python's is 5 ms.
    sys.setswitchinterval(0.0002)

    _return_large_blocks()

    # openpyxl warns about styles and extensions, which play no part in a sheet's values.
    warnings.filterwarnings("ignore", module="openpyxl")

    # structlog loads rich if it can, for tracebacks that Moim never prints. That is 7 MB a worker.
    if "rich" not in sys.modules:
        sys.modules["rich"] = None  # type: ignore[assignment]
        try:
            import structlog  # noqa: F401
        finally:
            del sys.modules["rich"]


def _return_large_blocks() -> None:
    """Once it has freed a large block, glibc keeps the next ones: over 100 MB for each thread."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 2 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 8 * 2**20)


if __name__ == "__main__":
    tune_process()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
