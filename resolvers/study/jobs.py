from datetime import timedelta

from datasources.database import lock
from datasources.services import Services
from datasources.study.quizzes import archive
from datasources.study.shares import queries as shares
from resolvers.jobs import Job, Schedule

_KEPT = timedelta(days=90)
_BATCH = 200
# So that a creator can still see how often an expired share was opened.
_SHARES_KEPT = timedelta(days=30)
_SHARE_BATCH = 2_000


async def archive_quizzes(services: Services) -> None:
    """One learner to a transaction, so that nobody waits long and a stop loses no work."""
    now = services.clock.now()
    while owners := await archive.owners(services.database, now - _KEPT, _BATCH):
        for user_id in owners:
            async with services.database.transaction() as transaction:
                await lock(transaction, user_id)
                await archive.archive(transaction, user_id, now - _KEPT, now, _BATCH)


async def prune_shares(services: Services) -> None:
    before = services.clock.now() - _SHARES_KEPT
    while await shares.prune(services.database, before, _SHARE_BATCH) >= _SHARE_BATCH:
        pass


JOBS: list[Job] = [
    Schedule("archive-quizzes", "0 19 1 * *", archive_quizzes),
    Schedule("prune-shares", "40 19 * * *", prune_shares),
]
