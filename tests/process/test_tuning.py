"""Moim tunes its own processes, and leaves alone a program that imports it."""

import subprocess
import sys

import pytest

HOST = """
import atexit, gc, logging, signal, sys, warnings

def state():
    return {
        "collector": (gc.get_threshold(), gc.isenabled(), gc.get_freeze_count()),
        "signals": [signal.getsignal(one) for one in (signal.SIGINT, signal.SIGTERM)],
        "logging": (logging.root.level, list(logging.root.handlers)),
        "warnings": list(warnings.filters),
    }

def at_exit():
    print("frozen at exit:", gc.get_freeze_count())

atexit.register(at_exit)  # The first hook runs last.
before = state()
import gateway.app, gateway.cli
from core.settings import Settings

gateway.app.create_app(Settings())
assert state() == before, (before, state())
import structlog

assert structlog.dev.rich, "The host's structlog lost its tracebacks."
assert not structlog.is_configured()
"""
REPORTS = """
import atexit, gc, sys

atexit.register(
    lambda: print(gc.get_threshold()[0], gc.get_freeze_count() > 0, "rich" in sys.modules)
)
"""


def python(*arguments, **options):
    return subprocess.check_output([sys.executable, *arguments], text=True, **options)


def test_a_host_is_left_as_it_was():
    assert python("-c", HOST) == "frozen at exit: 0\n"


@pytest.mark.parametrize(
    ("module", "arguments", "printed"),
    [("gateway", ["--help"], "Usage: moim"), ("gateway.tuning", ["child", "7"], "['7'] 50000")],
)
def test_the_command_and_its_children_are_tuned(module, arguments, printed, tmp_path):
    child = "import gc, sys, structlog\nprint(sys.argv[1:], gc.get_threshold()[0])"
    (tmp_path / "child.py").write_text(child)
    run = f"import runpy; runpy.run_module({module!r}, run_name='__main__')"
    said = python("-c", REPORTS + run, *arguments, cwd=tmp_path)
    assert printed in said
    assert said.endswith("50000 True False\n")
