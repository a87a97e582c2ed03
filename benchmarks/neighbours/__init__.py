"""What one caller's abuse costs an unrelated user, and the worker's memory.

A scenario is a function marked `@scenario` in any module of this package.
"""

import importlib
import pkgutil

from benchmarks import databases, servers
from benchmarks.neighbours.stage import BYSTANDER_SQL, METRICS_TOKEN, Scenario, Stage
from benchmarks.rig import Rig


def scenarios() -> list[Scenario]:
    names = [f"{__name__}.{one.name}" for one in pkgutil.iter_modules(__path__)]
    members = [one for name in names for one in vars(importlib.import_module(name)).values()]
    return [one for one in members if isinstance(one, Scenario)]


async def measure(rig: Rig) -> None:
    for scenario in scenarios():
        if rig.wants(scenario.name):
            await _play(rig, scenario)


async def _play(rig: Rig, scenario: Scenario) -> None:
    """Each gets a new worker, so that none grows into memory that an earlier one has freed."""
    source = await databases.migrated(rig, scenario.data_set)
    async with databases.writable(rig, source) as url:
        await databases.run_sql(url, *BYSTANDER_SQL)
        async with servers.moim(
            rig, url, metrics_token=METRICS_TOKEN, **scenario.settings
        ) as server:
            print(f"\n{scenario.name}: {scenario.play.__doc__}", flush=True)
            stage = Stage(rig, scenario, server, url)
            try:
                await scenario.play(stage)
            finally:
                stage.hang_up()
