"""Keeps the counts up to date, one change at a time. Each function needs the user's lock."""

from collections import Counter
from datetime import date
from uuid import UUID

from datasources.database import Session
from datasources.study.cards.queries import is_new
from datasources.study.cards.tables import Card
from datasources.study.stats.tables import NEW_CARDS_PER_DAY, TALLIES

_COLUMNS = ", ".join(TALLIES)
_SLOTS = ", ".join(f"${n}" for n in range(3, 3 + len(TALLIES)))
_ADDED = ", ".join(f"{name} = t.{name} + excluded.{name}" for name in TALLIES)


async def tally(db: Session, user_id: UUID, day: date, **amounts: int) -> None:
    """Adds to the day's tallies and to the totals, and outdates all that is cached."""
    assert amounts.keys() <= set(TALLIES)
    await db.fetch(
        f"""
        WITH day AS (
            INSERT INTO study_days AS t (id, user_id, day, {_COLUMNS})
            VALUES (gen_random_uuid(), $1, $2, {_SLOTS})
            ON CONFLICT (user_id, day) DO UPDATE SET {_ADDED})
        INSERT INTO study_profiles AS t (id, new_cards_per_day, version, {_COLUMNS})
        VALUES ($1, {NEW_CARDS_PER_DAY}, gen_random_uuid(), {_SLOTS})
        ON CONFLICT (id) DO UPDATE SET version = excluded.version, {_ADDED}
        """,
        *(user_id, day, *(amounts.get(name, 0) for name in TALLIES)),
    )


async def move(db: Session, before: Card, after: Card) -> None:
    """Moves a card from one count to another. Call it once the card has been changed."""
    change = Counter({_pile(after): 1})
    change[_pile(before)] -= 1
    if not any(change.values()):
        return
    start = """least(
        (SELECT position - 1 FROM study_items WHERE id = $4),
        coalesce((SELECT passed FROM study_counts
                  WHERE user_id = $1 AND level = $2 AND kind = $3), 0))"""
    await db.fetch(
        f"""
        INSERT INTO study_counts AS t
            (id, user_id, level, kind, learning, review, suspended, passed)
        VALUES (gen_random_uuid(), $1, $2, $3, $5, $6, $7, {passed_sql("$1", "$2", "$3", start)})
        ON CONFLICT (user_id, level, kind) DO UPDATE SET
            learning = t.learning + $5, review = t.review + $6, suspended = t.suspended + $7,
            passed = excluded.passed
        """,
        *(after.user_id, after.level, after.kind, after.item_id),
        *(change["learning"], change["review"], change["suspended"]),
    )


def passed_sql(user: str, level: str, kind: str, start: str) -> str:
    """`ShelfCount.passed`, given that no item up to the position `start` is new."""
    shelf = f"FROM study_items i WHERE i.level = {level} AND i.kind = {kind}"
    return f"""coalesce(
        (SELECT i.position - 1 {shelf} AND i.position > {start} AND {is_new(user)}
         ORDER BY i.position LIMIT 1),
        (SELECT max(i.position) {shelf}))"""


def _pile(card: Card) -> str:
    return "suspended" if card.suspended else card.state.lower()
