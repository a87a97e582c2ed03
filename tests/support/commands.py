"""The `moim` command, for running in the test's own process."""

from core.areas import load_areas
from gateway.cli import build_app

app = build_app(load_areas())
