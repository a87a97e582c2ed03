"""How far a learner is with each level and kind."""

from collections.abc import Sequence
from dataclasses import dataclass

from datasources.study.catalogue.queries import shelf_sizes
from datasources.study.stats.queries import shelf_counts
from datasources.study.words.entry import SHELVES, JlptLevel, StudyItemKind
from permissions.study.owners import Learner
from resolvers.context import Context


@dataclass(frozen=True)
class Progress:
    level: JlptLevel
    kind: StudyItemKind
    total: int
    learning: int = 0
    review: int = 0
    suspended: int = 0
    passed: int = 0

    @property
    def new(self) -> int:
        return self.total - self.learning - self.review - self.suspended

    def within(self, level: JlptLevel | None, kind: StudyItemKind | None) -> bool:
        return level in (None, self.level) and kind in (None, self.kind)


async def of_learners(
    ctx: Context,
    learners: Sequence[Learner],
    level: JlptLevel | None = None,
    kind: StudyItemKind | None = None,
) -> list[list[Progress]]:
    # Counts first: the catalogue only grows, so `new` cannot come out below zero.
    counted = await ctx.reads.many(shelf_counts, [learner.id for learner in learners])
    sizes = await ctx.reads.many(shelf_sizes, SHELVES)
    found = []
    for rows in counted:
        counts = {(r.level, r.kind): (r.learning, r.review, r.suspended, r.passed) for r in rows}
        shelves = [
            Progress(*shelf, size, *counts.get(shelf, ()))
            for shelf, size in zip(SHELVES, sizes, strict=True)
        ]
        found.append([shelf for shelf in shelves if shelf.within(level, kind)])
    return found
