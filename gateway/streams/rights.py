"""Asks again, for many readers at once, what was asked when each subscribed."""

import time
from collections import defaultdict
from collections.abc import Sequence

from core.errors import ApiError, not_found
from datasources.reads import Reads
from gateway.policy.bindings import Binding
from gateway.policy.inputs import subject_input
from gateway.streams.reader import Reader
from permissions.checks import verdicts
from permissions.viewer import identify_all


async def lost_rights(reads: Reads, readers: Sequence[Reader]) -> dict[Reader, ApiError]:
    """Renews each reader's viewer, and gives the reason for each that may read no more."""
    started = time.monotonic()
    lost: dict[Reader, ApiError] = {}
    fields: dict[Binding, list[Reader]] = defaultdict(list)
    viewers = await identify_all(reads, [reader.viewer.token_digest for reader in readers])
    for reader, viewer in zip(readers, viewers, strict=True):
        if isinstance(viewer, ApiError):
            lost[reader] = viewer
        else:
            reader.viewer = viewer
            fields[reader.binding].append(reader)
    for binding, group in fields.items():
        subjects = dict.fromkeys(group)
        rules = [binding.rule]
        if found := subject_input(binding):
            one = found[1]
            assert one.accepts.table
            rows = await reads.many(one.accepts.table.by_id, [r.subject_id for r in group])
            subjects = dict(zip(group, rows, strict=True))
            lost |= {reader: not_found() for reader, row in subjects.items() if row is None}
            rules.append(None if one.accepts.unseen else one.type_rule)
        for rule in filter(None, rules):
            left = [reader for reader in group if reader not in lost] if lost else group
            denials = await verdicts(reads, rule, [(r.viewer, subjects[r]) for r in left])
            lost |= {reader: denial for reader, denial in zip(left, denials, strict=True) if denial}
    for reader in readers:
        if reader not in lost:
            reader.checked_at = started
    return lost
