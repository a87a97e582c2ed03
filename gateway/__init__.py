"""The process: transports, execution, streams, jobs and commands."""

import atexit
import gc
import sys

# Loading the libraries makes many lasting objects, and a page thousands of short-lived ones.
# At the default threshold, the collector takes as long as either.
gc.set_threshold(50_000)
atexit.register(gc.freeze)  # Nor need it walk them all at exit.

# structlog loads rich if it can, for tracebacks that Moim never prints. That is 7 MB a worker.
if "rich" not in sys.modules:
    sys.modules["rich"] = None  # type: ignore[assignment]
    import structlog  # noqa: F401

    del sys.modules["rich"]
