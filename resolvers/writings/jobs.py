from datasources.services import Services
from datasources.writings import assistance, codes
from resolvers.admin import erasing
from resolvers.jobs import Job, Schedule, Task
from resolvers.writings.analysis import analysing, hints, pictures
from resolvers.writings.teams import roster


async def _prune(services: Services) -> None:
    await codes.prune(services.database, services.clock.now())
    await assistance.prune(services.database, services.clock.today())


JOBS: list[Job] = [
    Task(analysing.ANALYSE, analysing.analyse),
    Task(hints.GIVE_HINT, hints.give),
    Task(pictures.DRAW, pictures.draw),
    Task(roster.FORGET, erasing.erase_guest),
    Schedule("prune-writings", "17 * * * *", _prune),
]
