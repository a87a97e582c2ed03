"""Who a topic's many readers are, kept from round to round for as long as Postgres confirms it."""

import asyncio
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from core.errors import ApiError
from datasources.accounts.queries import SIGN_IN_ROWS, as_bearer, sign_ins
from datasources.batches import SqlRelation
from datasources.reads import Reads
from datasources.versioned import Versioned, read_if_changed
from gateway.streams.reader import Reader
from permissions.checks import CHECKS
from permissions.crowds import Crowd
from permissions.viewer import Viewer, identify_all, is_sign_in


class Identified(NamedTuple):
    holders: dict[bytes | None, Viewer | ApiError]
    """By `Viewer.credential`. API keys are left out."""
    crowd: Crowd | None


class _Keys(NamedTuple):
    digests: list[bytes]
    standing: SqlRelation[Any] | None
    pairs: list[tuple[UUID, UUID]]


class _Kept(NamedTuple):
    keys: _Keys
    tokens: Versioned
    standings: Versioned | None
    first_expiry: datetime | None
    identified: Identified


class Roster:
    """Nothing in it is used without a new look at the rows that it was made from."""

    def __init__(self) -> None:
        self._kept: _Kept | None = None

    async def identify(self, reads: Reads, readers: Sequence[Reader]) -> Identified:
        """Also gives `reads` the readers' standings in the group that they watch."""
        keys = _keys(readers)
        # A round and the sweep may both be here, so each holds on to what it asks about.
        kept = self._kept if self._kept and self._kept.keys == keys else None
        if not keys.digests:
            return Identified({}, None)
        reading = read_if_changed(
            reads.db, SIGN_IN_ROWS, keys.digests, kept.tokens if kept else None
        )
        if keys.standing:
            last = kept.standings if kept else None
            tokens, standings = await asyncio.gather(
                reading, read_if_changed(reads.db, keys.standing, keys.pairs, last)
            )
            reads.prime_all(keys.standing, standings.rows)
        else:
            tokens, standings = await reading, None
        if (
            kept is None
            or tokens is not kept.tokens
            or standings is not kept.standings
            or (kept.first_expiry and kept.first_expiry <= reads.clock.now())
        ):
            kept = self._kept = await _decode(reads, keys, tokens, standings)
        return kept.identified


def _keys(readers: Sequence[Reader]) -> _Keys:
    """A topic's readers watch the same thing. One who does not is asked about on their own."""
    users = {r.credential: r.user_id for r in readers if r.credential and r.user_id}
    digests = list(filter(is_sign_in, users))
    rule, group_id = readers[0].binding.rule, readers[0].group_id
    if not (rule and group_id and (standing := CHECKS[rule].standing)):
        return _Keys(digests, None, [])
    return _Keys(digests, standing, [(group_id, user_id) for user_id in users.values()])


async def _decode(
    reads: Reads, keys: _Keys, tokens: Versioned, standings: Versioned | None
) -> _Kept:
    found = {digest: row and as_bearer(row) for digest, row in tokens.rows.items()}
    reads.prime_all(sign_ins, found)
    holders = await identify_all(reads, keys.digests)
    crowd = None
    if keys.standing and standings:
        viewers = [one for one in holders if isinstance(one, Viewer)]
        crowd = Crowd(viewers, keys.pairs[0][0], keys.standing, standings.rows, reads.clock)
    first_expiry = min((one.expires_at for one in found.values() if one), default=None)
    identified = Identified(dict(zip(keys.digests, holders, strict=True)), crowd)
    return _Kept(keys, tokens, standings, first_expiry, identified)
