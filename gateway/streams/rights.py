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
from permissions.checks import verdicts
from permissions.rule import Rule, Verdict
from permissions.viewer import Viewer, identify_all

# So many verdicts take the worker a millisecond or two.
_SLICE = 500


class Rights(NamedTuple):
    viewers: dict[Reader, Viewer]
    """Who each reader is now, unless their token no longer holds."""
    lost: dict[Reader, ApiError]
    """The reason for each who may read no more."""


async def check_rights(reads: Reads, readers: Sequence[Reader]) -> Rights:
    started = time.monotonic()
    viewers, lost = rights = Rights({}, {})
    fields: dict[Binding, list[Reader]] = defaultdict(list)
    found = await identify_all(reads, [reader.token_digest for reader in readers])
    for reader, viewer in zip(readers, found, strict=True):
        if isinstance(viewer, ApiError):
            lost[reader] = viewer
        else:
            viewers[reader] = viewer
            fields[reader.binding].append(reader)
    for binding, group in fields.items():
        subjects = dict.fromkeys(group)
        rules = [binding.rule]
        if subject := subject_input(binding):
            one = subject[1]
            assert one.accepts.table
            rows = await reads.many(one.accepts.table.by_id, [r.subject_id for r in group])
            subjects = dict(zip(group, rows, strict=True))
            lost |= {reader: not_found() for reader, row in subjects.items() if row is None}
            rules.append(None if one.accepts.unseen else one.type_rule)
        for rule in filter(None, rules):
            left = [reader for reader in group if reader not in lost] if lost else group
            denials = await verdicts(reads, rule, [(viewers[r], subjects[r]) for r in left])
            lost |= {reader: denial for reader, denial in zip(left, denials, strict=True) if denial}
    for reader in readers:
        if reader not in lost:
            reader.checked_at = started
    return rights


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
