"""A worker loads the heavy libraries only when it uses them."""

import subprocess
import sys

STARTS = """
import asyncio, sys
import gateway.cli, gateway.tuning

gateway.tuning.tune_process()
import gateway.first_worker, gateway.serve, gateway.worker
from datasources.migrations import migrate
from gateway.policy.startup import load_api

load_api()
asyncio.run(migrate(sys.argv[1]))
print(*sys.modules)
"""
HEAVY = {"PIL", "alembic", "kiwipiepy", "numpy", "openai", "openpyxl", "rich", "stripe"}


def test_starting_on_a_current_database_loads_nothing_heavy(servers):
    command = [sys.executable, "-c", STARTS, str(servers.database_url)]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "strawberry" in loaded
    assert not loaded & HEAVY


def test_the_supervisor_loads_no_schema_and_no_driver():
    script = "import sys, gateway.cli, gateway.serve; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "psutil" in loaded
    assert not loaded & {"asyncpg", "sqlalchemy", "strawberry", "uvicorn"}
