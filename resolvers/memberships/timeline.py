"""Lays a ledger's entries out in time. The result depends on the entries alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from datasources.memberships.tables import MembershipEntry


@dataclass
class Stretch:
    """The time that one grant covers."""

    grant: MembershipEntry
    start: datetime
    end: datetime


def lay_out(entries: Iterable[MembershipEntry]) -> list[Stretch]:
    """One stretch for each grant, in order and never overlapping."""
    stretches: list[Stretch] = []
    for entry in sorted(entries, key=lambda one: (one.effective_at, one.turn, one.cause)):
        if entry.seconds > 0:
            start = max(entry.effective_at, stretches[-1].end) if stretches else entry.effective_at
            stretches.append(Stretch(entry, start, start + timedelta(seconds=entry.seconds)))
        else:
            _take(stretches, entry)
    return stretches


def _take(stretches: list[Stretch], entry: MembershipEntry) -> None:
    """Takes unused time, the latest first. The past stays as it was, and what follows moves up."""
    owed = timedelta(seconds=-entry.seconds)
    for index, stretch in reversed(list(enumerate(stretches))):
        unused = stretch.end - max(stretch.start, entry.effective_at)
        if entry.takes_from in (None, stretch.grant.cause) and unused > timedelta():
            cut = min(owed, unused)
            owed -= cut
            stretch.end -= cut
            for later in stretches[index + 1 :]:
                later.start -= cut
                later.end -= cut
