"""Who reads what people wrote. `listings` says the same in SQL."""

from collections.abc import Callable, Sequence
from typing import Any

from core.errors import forbidden, not_found
from datasources.cohorts import events
from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.tables import (
    CohortNotice,
    Conversation,
    DailyMatch,
    DirectMessage,
    ReadingSubmission,
)
from datasources.reads import Reads
from permissions.cohorts.members import Standing, member, standings
from permissions.cohorts.rules import CohortRule
from permissions.rule import Ask, Check, Checks, Verdict, given_facts


def _reader(me: Standing, submission: ReadingSubmission) -> Verdict:
    if submission.status is ReadingStatus.APPROVED:
        return member(me)
    own = me.seat is not None and me.seat.tenure_id == submission.tenure_id
    return None if own else not_found()


def _author(me: Standing, submission: ReadingSubmission) -> Verdict:
    own = me.seat is not None and me.seat.id == submission.author_id
    return _reader(me, submission) or (None if own else forbidden("This is someone else's."))


def _party(me: Standing, private: Conversation | DirectMessage) -> Verdict:
    return None if me.seat is not None and me.seat.tenure_id in private.tenures else not_found()


def _match_reader(me: Standing, match: DailyMatch) -> Verdict:
    return member(me) or (None if me.admin or match.day <= me.today else not_found())


_READERS: dict[type, Callable[[Standing, Any], Verdict]] = {
    CohortNotice: member,
    ReadingSubmission: _reader,
    Conversation: _party,
    DirectMessage: _party,
    DailyMatch: _match_reader,
}


async def _event_reader(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    verdicts: list[Verdict] = [not_found()] * len(asks)
    for table in {event.table for _, event in asks}:
        indexes = [index for index, (_, event) in enumerate(asks) if event.table is table]
        rows = await reads.many(table.by_id, [asks[index][1].row_id for index in indexes])
        kept = {n: (asks[n][0], row) for n, row in zip(indexes, rows, strict=True) if row}
        for index, me in zip(kept, await standings(reads, list(kept.values())), strict=True):
            verdicts[index] = _READERS[table.model](me, kept[index][1])
    return verdicts


CHECKS: Checks = {
    CohortRule.READING_READER: given_facts(standings, _reader, ReadingSubmission),
    CohortRule.READING_AUTHOR: given_facts(standings, _author, ReadingSubmission),
    CohortRule.CONVERSATION_PARTY: given_facts(standings, _party, Conversation, DirectMessage),
    CohortRule.DAILY_MATCH_READER: given_facts(standings, _match_reader, DailyMatch),
    CohortRule.COHORT_EVENT_READER: Check(_event_reader, (events.CohortRowEvent,), any_group=True),
}
