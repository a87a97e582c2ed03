"""Finds out which readers would get the same result, from one run."""

from collections.abc import Sequence
from typing import Any

from datasources.reads import Reads
from datasources.services import Services
from permissions.checks import verdicts, verdicts_on
from permissions.rule import Rule, Verdict
from permissions.viewer import Viewer
from resolvers.context import Client, Context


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
            decided = await verdicts_on(self.reads, rule, self._viewer, subjects)
        except Exception:
            self.personal = True
            raise
        self._asked.append((rule, list(subjects), decided))
        return decided

    async def treated_alike(self, others: Sequence[Viewer]) -> list[bool]:
        """For each: whether every rule that was asked gives them the very same answer."""
        alike = [True] * len(others)
        for rule, subjects, decided in self._asked:
            asks = [(viewer, subject) for viewer in others for subject in subjects]
            theirs = await verdicts(self.reads, rule, asks)
            if any(theirs) or any(decided):
                expected = list(map(_words, decided))
                for index, verdict in enumerate(theirs):
                    other, subject = divmod(index, len(subjects))
                    alike[other] &= _words(verdict) == expected[subject]
        return alike


def _words(verdict: Verdict) -> object:
    return verdict and (verdict.code, verdict.message, verdict.details)
