import argparse
import asyncio
import importlib
import pkgutil
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import psutil
import uvloop

import benchmarks
from benchmarks.rig import Rig, hardware
from core.settings import Settings
from gateway.ready import ready_settings


def parts() -> dict[str, Any]:
    names = [one.name for one in pkgutil.iter_modules(benchmarks.__path__) if one.name[0] != "_"]
    modules = {name: importlib.import_module(f"benchmarks.{name}") for name in names}
    return {name: module.measure for name, module in modules.items() if hasattr(module, "measure")}


async def run(rig: Rig, chosen: list[Any]) -> None:
    for measure in chosen:
        await measure(rig)


def main() -> None:
    known = parts()
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("parts", nargs="*", help=f"Some of: {', '.join(known)}. Default: all.")
    parser.add_argument("--seconds", type=int, default=3, help="The length of one run.")
    parser.add_argument("--runs", type=int, default=5, help="The median of these is shown.")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(known):
        parser.error(f"there is no part named {unknown.pop()}")
    if not shutil.which("wrk"):
        sys.exit("The benchmarks need wrk. Install it with your system's package manager.")
    print(hardware())
    psutil.cpu_times_percent()  # Starts its count.
    with tempfile.TemporaryDirectory() as folder:
        # URLs from the environment are ignored: a benchmark must never fill someone's database.
        own = Settings(data=Path(folder, "data"), database_url=None, redis_url=None)
        with (
            ready_settings(own) as settings,
            asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner,
        ):
            rig = Rig(settings, Path(folder), given.seconds, given.runs)
            runner.run(run(rig, [known[name] for name in given.parts or known]))
    print(f"\n{rig.missed} of {rig.targets} targets missed.")
    if stolen := getattr(psutil.cpu_times_percent(), "steal", 0):
        print(f"The host kept {stolen:.0f}% of the cores' time for others.")
    sys.exit(1 if rig.missed else 0)


main()
