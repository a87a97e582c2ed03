"""The process: transports, execution, streams, jobs and commands."""

import atexit
import gc

# Loading the libraries makes many lasting objects, and a page thousands of short-lived ones.
# At the default threshold, the collector takes as long as either.
gc.set_threshold(50_000)
atexit.register(gc.freeze)  # Nor need it walk them all at exit.
