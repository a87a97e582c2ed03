"""Asks rules for many readers at once, and again what was asked when each subscribed."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from core.errors import ApiError, not_found
from datasources.reads import Reads
from gateway.policy.bindings import Binding
from gateway.policy.inputs import subject_input
from gateway.streams.reader import Reader
from gateway.streams.roster import Identified, Roster
from permissions.checks import CHECKS, verdicts
from permissions.crowds import Crowd
from permissions.rule import Ask, Rule, Verdict
from permissions.viewer import Viewer, identify_all

# So many verdicts take the worker a millisecond or two.
_SLICE = 500
# For fewer readers, a roster and its second connection cost more than they save.
_CROWD = 50


class Rights(NamedTuple):
    viewers: dict[Reader, Viewer]
    """Who each reader is now, unless their token no longer holds."""
    lost: dict[Reader, ApiError]
    """The reason for each who may read no more."""
    crowd: Crowd | None


def is_crowd(readers: Sequence[Reader]) -> bool:
    return len(readers) >= _CROWD


async def check_rights(reads: Reads, readers: Sequence[Reader], roster: Roster | None) -> Rights:
    """With a `roster`, the readers are all of one topic."""
    started = time.monotonic()
    fields: dict[Binding, list[Reader]] = defaultdict(list)
    for reader in readers:
        fields[reader.binding].append(reader)
    known, crowd = Identified({}, None)
    if roster and is_crowd(readers):
        (known, crowd), _ = await asyncio.gather(
            roster.identify(reads, readers), _subjects(reads, readers[0].binding, readers[:1])
        )
    digests = [reader.credential for reader in readers]
    if rest := [digest for digest in digests if digest not in known]:
        known = known | dict(zip(rest, await identify_all(reads, rest), strict=True))
    rights = Rights({}, {}, crowd)
    viewers, lost = rights.viewers, rights.lost
    for reader, viewer in zip(readers, map(known.__getitem__, digests), strict=True):
        if isinstance(viewer, ApiError):
            lost[reader] = viewer
        else:
            viewers[reader] = viewer
    for binding, group in fields.items():
        subjects = dict(zip(group, await _subjects(reads, binding, group), strict=True))
        rules = [binding.rule]
        if subject := subject_input(binding):
            gone = [reader for reader, row in subjects.items() if row is None]
            lost |= {reader: not_found() for reader in gone if reader not in lost}
            rules.append(None if subject[1].accepts.unseen else subject[1].type_rule)
        for rule in filter(None, rules):
            left = [reader for reader in group if reader not in lost] if lost else group
            pairs = [(viewers[reader], subjects[reader]) for reader in left]
            denials = await many_verdicts(reads, rule, pairs, crowd)
            if any(denials):
                lost |= {reader: no for reader, no in zip(left, denials, strict=True) if no}
    for reader in readers:
        if reader not in lost:
            reader.checked_at = started
    return rights


async def _subjects(reads: Reads, binding: Binding, readers: Sequence[Reader]) -> list[Any]:
    if not (subject := subject_input(binding)):
        return [None] * len(readers)
    table = subject[1].accepts.table
    assert table
    return await reads.many(table.by_id, [reader.subject_id for reader in readers])


async def many_verdicts(
    reads: Reads, rule: Rule, pairs: Sequence[Ask], crowd: Crowd | None
) -> Sequence[Verdict]:
    """Like `verdicts`, but asks one by one only where the crowd is not admitted as a whole."""
    admitted = await _open_to(crowd, reads, rule, pairs) if crowd else None
    if not (crowd and admitted):
        return await _sliced_verdicts(reads, rule, pairs)
    decided: list[Verdict] = [None] * len(pairs)
    if left := {
        index: pair
        for index, pair in enumerate(pairs)
        if id(pair[1]) not in admitted or id(pair[0]) not in crowd.viewers
    }:
        found = await _sliced_verdicts(reads, rule, list(left.values()))
        for index, verdict in zip(left, found, strict=True):
            decided[index] = verdict
    return decided


async def _open_to(crowd: Crowd, reads: Reads, rule: Rule, pairs: Sequence[Ask]) -> set[int]:
    """The `id` of each subject to which the rule admits the whole crowd."""
    subjects = {id(subject): subject for _, subject in pairs}
    if len(pairs) < _CROWD * len(subjects) / 2:
        return set()  # Asking about these few costs less than asking about everyone.
    judged: Sequence[tuple[Rule, Any]] = [(rule, subject) for subject in subjects.values()]
    if rows_of := CHECKS[rule].rows_of:
        judged = await rows_of(reads, list(subjects.values()))
    admitted = set()
    for number, (key, (decisive, row)) in enumerate(zip(subjects, judged, strict=True)):
        if number:
            await asyncio.sleep(0)
        if crowd.admitted_to(decisive, row):
            admitted.add(key)
    return admitted


async def _sliced_verdicts(reads: Reads, rule: Rule, pairs: Sequence[Ask]) -> Sequence[Verdict]:
    """Other work gets turns while many readers are asked about many events."""
    if len(pairs) <= _SLICE:
        return await verdicts(reads, rule, pairs)
    by_viewer = {id(pair[0]): pair for pair in pairs}
    by_subject = {id(pair[1]): pair for pair in pairs}
    sample = [*by_viewer.values(), *by_subject.values()]
    if len(sample) >= len(pairs):
        return await verdicts(reads, rule, pairs)
    # Asking once about each viewer and each subject fills the loaders, so the slices read nothing.
    await verdicts(reads, rule, sample)
    decided: list[Verdict] = []
    for start in range(0, len(pairs), _SLICE):
        await asyncio.sleep(0)
        decided += await verdicts(reads, rule, pairs[start : start + _SLICE])
    return decided
