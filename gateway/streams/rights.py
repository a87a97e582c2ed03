"""Asks rules for many readers at once, and again what was asked when each subscribed."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from core.errors import ApiError, not_found
from datasources.reads import Reads
from gateway.policy.bindings import Binding
from gateway.policy.inputs import subject_input
from gateway.streams.reader import Reader
from permissions.checks import CHECKS, verdicts
from permissions.rule import Rule, Verdict
from permissions.viewer import Viewer, identify_all

# So many verdicts take the worker a millisecond or two.
_SLICE = 500
# For fewer readers, a second connection and its task cost more than the wait that they save.
_CROWD = 50


class Rights(NamedTuple):
    viewers: dict[Reader, Viewer]
    """Who each reader is now, unless their token no longer holds."""
    lost: dict[Reader, ApiError]
    """The reason for each who may read no more."""


async def check_rights(reads: Reads, readers: Sequence[Reader]) -> Rights:
    started = time.monotonic()
    fields: dict[Binding, list[Reader]] = defaultdict(list)
    for reader in readers:
        fields[reader.binding].append(reader)
    identified = identify_all(reads, [reader.token_digest for reader in readers])
    if len(readers) < _CROWD:
        found = await identified
    else:
        found, _ = await asyncio.gather(identified, _read_ahead(reads, fields))
    viewers, lost = rights = Rights({}, {})
    for reader, viewer in zip(readers, found, strict=True):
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
            denials = await verdicts(reads, rule, [(viewers[r], subjects[r]) for r in left])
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


async def _read_ahead(reads: Reads, fields: Mapping[Binding, Sequence[Reader]]) -> None:
    """Loads what the rules will ask for, so that Postgres works while the tokens are decoded."""
    for binding, readers in fields.items():
        subjects = await _subjects(reads, binding, readers)
        if binding.rule and (standing := CHECKS[binding.rule].standing):
            pairs = zip(subjects, readers, strict=True)
            keys = [(row.group_id, r.user_id) for row, r in pairs if row and r.user_id]
            await reads.many(standing, keys)


async def sliced_verdicts(
    reads: Reads, rule: Rule, pairs: Sequence[tuple[Viewer, Any]]
) -> Sequence[Verdict]:
    """Like `verdicts`, but other work gets turns while many readers are asked about many events."""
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
