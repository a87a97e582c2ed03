"""Statements about teams and their students."""

from collections.abc import Sequence
from uuid import UUID

from datasources.batches import row_for, unnest, value_for
from datasources.database import Session, fetch_value
from datasources.table import Row, Table
from datasources.writings.tables.teams import STUDENTS, TEAMS, Student, Team


class TeamStanding(Row):
    """What one user is in one team, or in an account's own group. It has the group's id."""

    owner: bool
    team_active: bool
    team_shares: bool
    student_id: UUID | None
    """The student that they are, or are linked to."""
    author: bool
    """Whether they are that student."""
    removed: bool


_STANDINGS = Table(
    TeamStanding,
    name="""(
        SELECT k.home_id AS id, team.owner_id = k.user_id IS TRUE AS owner,
            team.is_active IS NOT FALSE AS team_active,
            team.share_with_classmates IS TRUE AS team_shares,
            coalesce(own.id, linked.id) AS student_id, own.id IS NOT NULL AS author,
            coalesce(own.removed_at, linked.removed_at) IS NOT NULL AS removed
        FROM (SELECT) asked LEFT JOIN teams team ON team.id = k.home_id
        LEFT JOIN students own ON own.user_id = k.user_id AND own.home_id = k.home_id
        LEFT JOIN students linked ON linked.account_id = k.user_id AND linked.home_id = k.home_id
    )""",
)
standings = row_for(
    {"home_id": "uuid", "user_id": "uuid"},
    _STANDINGS.query("t.owner OR t.student_id IS NOT NULL"),
    _STANDINGS,
).shared()
"""A stranger has none."""

student_names = value_for(
    {"student_id": "uuid"},
    "SELECT coalesce((SELECT name FROM students WHERE id = k.student_id), '')",
)

students_of_users = STUDENTS.by_column("user_id")


async def team_by_code(db: Session, key: str) -> Team | None:
    clause = "t.id = (SELECT team_id FROM team_codes WHERE key = $1)"
    return next(iter(await TEAMS.select(db, clause, key)), None)


async def student_named(db: Session, team_id: UUID, name_key: str) -> Student | None:
    clause = "t.team_id = $1 AND t.name_key = $2 AND t.removed_at IS NULL LIMIT 1"
    return next(iter(await STUDENTS.select(db, clause, team_id, name_key)), None)


async def student_of_user(db: Session, team_id: UUID, user_id: UUID) -> Student | None:
    """The one that the user is, or is linked to."""
    clause = "t.home_id = $1 AND (t.user_id = $2 OR t.account_id = $2)"
    return next(iter(await STUDENTS.select(db, clause, team_id, user_id)), None)


async def student_by_link(db: Session, digest: bytes) -> Student | None:
    return next(iter(await STUDENTS.select(db, "t.link_digest = $1", digest)), None)


async def has_person(db: Session, team_id: UUID, person_id: UUID) -> bool:
    sql = f"SELECT EXISTS (SELECT FROM {STUDENTS.source} t WHERE team_id = $1 AND person_id = $2)"
    return bool(await fetch_value(db, sql, team_id, person_id))


async def roster(db: Session, team_id: UUID) -> dict[UUID, str]:
    """The name of each student who is in the team now, in name order."""
    names: dict[UUID, str] = await db.look_up(_rosters, team_id)
    return names


async def _rosters(db: Session, team_ids: Sequence[UUID]) -> list[dict[UUID, str]]:
    rows = await db.fetch(
        f"SELECT k.n, id, name FROM {unnest({'team_id': 'uuid'})} JOIN students s USING (team_id)"
        " WHERE removed_at IS NULL ORDER BY k.n, name_key, id",
        team_ids,
    )
    found: list[dict[UUID, str]] = [{} for _ in team_ids]
    for number, key, name in rows:
        found[number - 1][key] = name
    return found


async def names_around(db: Session, student_id: UUID) -> list[str]:
    """The names of a student, their classmates past and present, their teacher and account."""
    rows = await db.fetch(
        """
        WITH me AS (SELECT * FROM students WHERE id = $1)
        SELECT s.name FROM students s, me WHERE s.team_id = me.team_id OR s.id = me.id
        UNION SELECT u.display_name FROM users u, me
        WHERE u.id IN (
            me.account_id, me.home_id, (SELECT owner_id FROM teams WHERE id = me.team_id))
        """,
        student_id,
    )
    return [row[0] for row in rows]


async def revoke_labelled(db: Session, user_id: UUID, label: str) -> None:
    await db.fetch("DELETE FROM access_tokens WHERE user_id = $1 AND label = $2", user_id, label)


async def sign_out_team(db: Session, team_id: UUID) -> None:
    await db.fetch(
        "DELETE FROM access_tokens"
        " WHERE user_id IN (SELECT user_id FROM students WHERE team_id = $1)",
        team_id,
    )
