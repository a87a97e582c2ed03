"""Finds out which readers would get the same result, from one run."""

import asyncio
from collections.abc import Hashable, Sequence
from itertools import product
from typing import Any

from datasources.reads import Reads
from datasources.services import Services
from gateway.streams.rights import many_verdicts
from permissions.checks import verdicts_on
from permissions.crowds import Crowd
from permissions.rule import Rule, Verdict
from permissions.viewer import Viewer
from resolvers.context import Client, Context

# So many verdicts take a few milliseconds, so others get time before the next.
_SLICE, _PAUSE_SECONDS = 2_500, 0.002


class SharedContext(Context):
    """A context that notes every way in which its viewer shaped the result.

    A result depends on the viewer through rules, which can be asked again for others, or through
    a resolver that looks at the viewer, which makes it `personal`.
    """

    shares_reads = True

    def __init__(self, services: Services, viewer: Viewer, client: Client, reads: Reads) -> None:
        super().__init__(services, viewer, client._replace(address=None), reads)
        self.personal = False
        self._asked: list[tuple[Rule, Sequence[Any], Sequence[Verdict]]] = []

    @property
    def viewer(self) -> Viewer:
        self.personal = True
        return self._viewer

    @viewer.setter
    def viewer(self, viewer: Viewer) -> None:
        self._viewer = viewer

    async def verdicts(self, rule: Rule, subjects: Sequence[Any]) -> Sequence[Verdict]:
        try:
            decided: list[Verdict] = []
            for start in range(0, len(subjects), _SLICE):
                if start:
                    await asyncio.sleep(_PAUSE_SECONDS)
                some = subjects[start : start + _SLICE]
                decided += await verdicts_on(self.reads, rule, self._viewer, some)
        except Exception:
            self.personal = True
            raise
        self._asked.append((rule, list(subjects), decided))
        return decided

    async def differences(self, others: Sequence[Viewer], crowd: Crowd | None) -> list[Hashable]:
        """For each viewer, the verdicts of this run that would have been different for them.

        One with none would get the same result. Two with the same differences probably share one.
        """
        found: list[list[Hashable]] = [[] for _ in others]
        for number, (rule, subjects, decided) in enumerate(self._asked):
            # A column repeats its rows, such as the sender of many messages.
            distinct = {id(one): (one, no) for one, no in zip(subjects, decided, strict=True)}
            pairs = list(product(others, [subject for subject, _ in distinct.values()]))
            theirs = await many_verdicts(self.reads, rule, pairs, crowd)
            if any(theirs) or any(decided):
                expected = [_shown(verdict) for _, verdict in distinct.values()]
                for index, verdict in enumerate(theirs):
                    other, subject = divmod(index, len(expected))
                    if _shown(verdict) != expected[subject]:
                        found[other].append((number, subject, verdict and verdict.message))
        return list(map(tuple, found))


def _shown(verdict: Verdict) -> object:
    return verdict and (verdict.code, verdict.message.stored(), verdict.details)
