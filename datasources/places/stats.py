"""The stored stats of places. Hidden reviews do not count."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from datasources.database import Session
from datasources.deferred import Write
from datasources.places.tables import SCORES, RatingTier

_COUNTS = {tier: f"count_{tier.lower()}" for tier in RatingTier}
_STATS = [*_COUNTS.values(), "review_count", "average", "visit_count"]
_COLUMNS = ", ".join(_STATS)


def _values(counts: Mapping[RatingTier, str], visits: str) -> str:
    """The expressions for `_COLUMNS`. Adjusting and recomputing share them, so they round alike."""
    total = " + ".join(counts.values())
    score = " + ".join(f"{SCORES[tier]} * {count}" for tier, count in counts.items())
    return ", ".join([*counts.values(), total, f"({score})::float8 / greatest({total}, 1)", visits])


_ADJUSTED = _values(
    {tier: f"({column} + ${n})" for n, (tier, column) in enumerate(_COUNTS.items(), 3)},
    "visit_count + $2",
)
_ADJUST = Write(f"UPDATE places SET ({_COLUMNS}) = ({_ADJUSTED}) WHERE id = $1", columns=_STATS)
_RECOMPUTED = _values({tier: f"fresh.{tier}" for tier in RatingTier}, "fresh.visits")
_TALLIES = ", ".join(
    f"count(r.id) FILTER (WHERE r.tier = '{tier}') AS {tier}" for tier in RatingTier
)


async def adjust(
    db: Session,
    place_id: UUID,
    *,
    added: RatingTier | None = None,
    removed: RatingTier | None = None,
    visits: int = 0,
) -> None:
    changes = [int(tier is added) - int(tier is removed) for tier in RatingTier]
    if visits or any(changes):
        await db.defer(_ADJUST, place_id, visits, *changes)


async def subtract(db: Session, gone: Sequence[tuple[UUID, str | None, int]]) -> None:
    """Takes each (place, the tier of a review that counted, visits) out of the stats."""
    await _change_all(db, gone, "-")


async def add(db: Session, new: Sequence[tuple[UUID, str | None, int]]) -> None:
    """The opposite of `subtract`."""
    await _change_all(db, new, "+")


async def _change_all(db: Session, rows: Sequence[tuple[UUID, str | None, int]], sign: str) -> None:
    if not rows:
        return
    counts = {tier: f"({column} {sign} change.{tier})" for tier, column in _COUNTS.items()}
    values = _values(counts, f"visit_count {sign} change.visits")
    await db.fetch(
        f"""
        UPDATE places SET ({_COLUMNS}) = ({values})
        FROM (
            SELECT id, {_TALLIES}, sum(visits) AS visits
            FROM unnest($1::uuid[], $2::text[], $3::int[]) r(id, tier, visits) GROUP BY id
        ) change
        WHERE places.id = change.id
        """,
        *zip(*rows, strict=True),
    )


async def recompute(db: Session, guide_id: UUID) -> int:
    """Counts every place's stats from its rows. Returns how many places had other numbers."""
    corrected = await db.fetch(
        f"""
        UPDATE places SET ({_COLUMNS}) = ({_RECOMPUTED})
        FROM (
            SELECT p.id, {_TALLIES}, (SELECT count(*) FROM visits WHERE place_id = p.id) AS visits
            FROM places p LEFT JOIN reviews r ON r.place_id = p.id AND r.hidden_at IS NULL
            WHERE p.guide_id = $1 GROUP BY p.id
        ) fresh
        WHERE places.id = fresh.id AND ({_COLUMNS}) <> ({_RECOMPUTED}) RETURNING 1
        """,
        guide_id,
    )
    return len(corrected)
