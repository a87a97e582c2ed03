"""The viewer's own place in a cohort."""

from collections.abc import Sequence
from typing import Any

from datasources.cohorts.tables import Participant
from permissions.cohorts.members import SEAT
from resolvers.context import Context


async def viewer_seats(ctx: Context, rows: Sequence[Any]) -> list[Participant | None]:
    return await SEAT.read(ctx.reads, [(ctx.viewer, row.group_id) for row in rows])


async def own_seats(ctx: Context, rows: Sequence[Any]) -> list[Participant]:
    """For fields whose rule has already found a seat for each row."""
    seats = [seat for seat in await viewer_seats(ctx, rows) if seat is not None]
    assert len(seats) == len(rows)
    return seats


async def own_seat(ctx: Context, row: Any) -> Participant:
    return (await own_seats(ctx, [row]))[0]
