"""A page of any listing reads few rows, in a group that is far larger than the others."""

import pkgutil
import re
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from importlib import import_module
from uuid import UUID

import datasources
from datasources.admin.events import AUDIT_STREAM
from datasources.backups.catalog import quoted
from datasources.database import Database
from datasources.group_log import GroupLog
from datasources.listing import Listing, Slice
from datasources.migrations import migrate
from tests.support.database import empty_database
from tests.support.plans import rows_read_by

LARGE, PAGE = 1_000, 10
GROUP, RARE = UUID(int=1), UUID(int=2)
KEYS = {
    "bool": False,
    "date": date(2100, 1, 1),
    "timestamptz": datetime.fromisoformat("2000-01-01T00:00Z"),
}
VALUES = {
    "uuid": "md5('{column}' || n)::uuid",
    "text": "n::text",
    "character varying": "n::text",
    "bytea": "n::text::bytea",
    "boolean": "FALSE",
    "date": "date '2020-01-01' + n",
    "timestamp with time zone": "timestamptz '2020-01-01Z' + n * interval '1 hour'",
    "jsonb": "'{{}}'",
    "ARRAY": "'{{}}'",
}
TIME = VALUES["timestamp with time zone"]
GROUPED = f"CASE WHEN n <= {LARGE} THEN '{GROUP}' ELSE md5((n / 4)::text)::uuid END"
FILTERS = {"paused", "ended", "leaving", "since", "until", "running_on"}


@dataclass
class Case:
    """Values as SQL of the row's number `n`, where those of `VALUES` would not be listed."""

    columns: dict = field(default_factory=dict)
    keys: dict = field(default_factory=dict)
    parent: str = ""
    """The column that the first key names, if `where` does not show it."""
    table: str = ""
    others: dict = field(default_factory=dict)
    """The columns of each further table that the listing joins."""


def rare(value, otherwise):
    """Three rows in the middle of the large group have `value`."""
    return f"CASE WHEN n BETWEEN 500 AND 502 THEN '{value}' ELSE {otherwise} END"


ANY_ID = "md5('any' || n / 2)::uuid"
APPROVED = {"status": "'APPROVED'", "submitted_at": TIME}
SHARED = {"status": "'PUBLISHED'", "on_team_topic": "TRUE", "published_at": TIME}
REGULARS = Case({"role": "'PARTICIPANT'"}, {"high": GROUP}, "cohort_id")
CASES = {
    "accounts": [Case({"status": "'ACTIVE'"})],
    "admins": [Case({"role": rare("ADMIN", "NULL")})],
    "audit": [
        Case({"scope_id": f"'{AUDIT_STREAM}'"}),
        Case({"scope_id": f"'{AUDIT_STREAM}'", "actor_id": rare(RARE, ANY_ID)}, {"actor_id": RARE}),
        Case(
            {"scope_id": f"'{AUDIT_STREAM}'", "target_id": rare(RARE, ANY_ID)}, {"target_id": RARE}
        ),
    ],
    "billing records": [
        Case({}, {"payer_id": None}),
        Case({"user_id": rare(RARE, ANY_ID)}, {"payer_id": RARE}, "order_id"),
    ],
    "gift codes": [
        Case(),
        Case({}, {"code": "500"}),
        Case({"label": rare("Fair", "(n % 9)::text")}, {"label": "Fair"}),
    ],
    "reports": [Case({"status": "'OPEN'"}, {"status": "OPEN"})],
    "participants": [Case(), Case({"role": rare("ADMIN", "'PARTICIPANT'")}, {"role": "ADMIN"})],
    "reading-submissions": [
        Case(APPROVED, {"day": None}),
        Case(APPROVED | {"day": "date '2020-01-01' + n / 300"}, {"day": date(2020, 1, 2)}),
    ],
    "own-reading-submissions": [Case(APPROVED)],
    "reading-drafts": [
        Case({"status": rare("DRAFT", "'APPROVED'"), "tenure_id": f"'{RARE}'"}, {"tenure_id": RARE})
    ],
    "inspected-messages": [
        Case(),
        Case({"receiver_id": rare(RARE, ANY_ID), "sender_id": ANY_ID}, {"participant_id": RARE}),
    ],
    "guide-members": [Case(), Case({"role": rare("PENDING", "'MEMBER'")}, {"role": "PENDING"})],
    "places-by-status": [Case({"status": "'HIDDEN'"}, {"status": "HIDDEN"})],
    "hidden-reviews": [Case({"hidden_at": TIME})],
    "change-requests": [
        Case(),
        Case({"status": rare("OPEN", "'APPROVED'")}, {"status": "OPEN"}),
    ],
    "space-members": [Case(), Case({"role": rare("STAFF", "'PARTICIPANT'")}, {"role": "STAFF"})],
    "space-bans": [Case({"banned": rare(True, "FALSE")})],
    "groups": [
        Case(
            table="spaces",
            others={"space_members": {"space_id": "md5('id' || n)::uuid", "role": "'OWNER'"}},
        )
    ],
    "regulars": [REGULARS],
    "not-submitted": [
        replace(
            REGULARS,
            others={
                "cohorts": {
                    "id": f"CASE n WHEN 1 THEN '{GROUP}' ELSE md5(n::text)::uuid END",
                    "end_date": "'2200-01-01'",
                }
            },
        )
    ],
    "place-photos": [
        Case(
            parent="place_id",
            table="reviews",
            others={
                "files": {},
                "review_photos": {
                    "review_id": "md5('id' || n)::uuid",
                    "file_id": "md5('id' || n)::uuid",
                },
            },
        )
    ],
    "team-topics": [Case({"is_active": "TRUE"})],
    "writings": [Case(SHARED)],
    "team-writings": [
        Case(SHARED),
        Case(SHARED | {"topic_id": rare(RARE, ANY_ID)}, {"topic_id": RARE}),
    ],
    "lessons": [Case({"is_active": "TRUE"})],
    "stickers": [Case({"is_active": "TRUE"})],
    "due-cards": [Case({"due": VALUES["date"]})],
    "guide-log": [
        Case({"area": "'places'"}),
        Case(
            {"area": "'places'", "action": rare("GUIDE_UPDATED", "'PLACE_EDITED'")},
            {"action": "GUIDE_UPDATED"},
        ),
    ],
    "team-log": [Case({"area": "'writings'"})],
    "space-log": [Case({"area": "'spaces'"})],
    "cohort-log": [Case({"area": "'cohorts'"})],
}
EXEMPT = {
    # The groups that one person is in.
    *("spaces", "owned-spaces", "guides", "own-cohorts"),
    *("teams", "student-teams", "linked-students"),
    # At most a row for each entry of a catalogue, or for each other seat of a cohort.
    *("study-items", "quiz-item-stats", "completed-lessons", "topics", "conversations"),
    # Ordered by a tally of all the rows.
    *("cohort-books", "regulars-by-count"),
    # Its rule decides which index serves it, so the tests of chat cover it.
    "chat",
}


def listings():
    found = {}
    for module in pkgutil.walk_packages(datasources.__path__, "datasources."):
        if ".migrations." not in module.name:
            for one in vars(import_module(module.name)).values():
                listing = one.listing if isinstance(one, GroupLog) else one
                if isinstance(listing, Listing):
                    found[listing.name] = listing
    return found


async def fill(db, table, columns):
    required = await db.fetch(
        "SELECT attname, format_type(atttypid, NULL) FROM pg_attribute"
        " WHERE attrelid = $1::text::regclass AND attnum > 0 AND attnotnull AND attidentity = ''",
        table,
    )
    values = {
        column: VALUES.get("ARRAY" if "[]" in kind else kind, "n").format(column=column)
        for column, kind in required
    } | columns
    await db.fetch(f"DELETE FROM {table}")
    await db.fetch(f"VACUUM {table}")
    await db.fetch(
        f"INSERT INTO {table} ({', '.join(map(quoted, values))})"
        f" SELECT {', '.join(values.values())} FROM generate_series(1, {2 * LARGE}) n"
    )
    await db.fetch(f"VACUUM ANALYZE {table}")


async def large_group(db, listing, case):
    """Fills the tables, and returns the key of the large group's list."""
    keys = {key: None if key in FILTERS else KEYS.get(kind) for key, kind in listing.keys.items()}
    columns, first, group = dict(case.columns), next(iter(keys)), listing.table.group
    equal = re.search(rf"t\.(\w+) = k\.{first}\b", listing.source)
    if listing.keys[first] == "uuid" and (parent := case.parent or (equal and equal[1])):
        keys[first], columns[parent] = GROUP, GROUPED
    if group in listing.fixed:
        keys[group], columns[group] = GROUP, GROUPED
    for table, values in ({case.table or listing.table.name: columns} | case.others).items():
        await fill(db, table, values)
    return tuple((keys | case.keys).values())


async def test_a_page_at_either_end_reads_few_rows(servers, start):
    """The cases share tables and their statistics, so they run in one order, as one test."""
    url = await empty_database(servers.database_url)
    await migrate(url)
    moim, found, problems = await start(database_url=url), listings(), []
    assert CASES.keys() | EXEMPT <= found.keys()
    async with Database.open(url, 1, 10_000) as loader:
        await loader.fetch("SET session_replication_role = replica")
        for name in sorted(found.keys() - EXEMPT):
            for case in CASES.get(name, [Case()]):
                key = await large_group(loader, found[name], case)
                for backward in (False, True):
                    wanted = [Slice(key, PAGE, backward, None, None)]
                    work = partial(found[name].readers(None).slices, moim.database, wanted)
                    (rows,), read = await work(), await rows_read_by(moim, work())
                    if not rows or read > 6 * PAGE:
                        problems.append(f"{name} {case.keys} reads {read} rows for {len(rows)}")
    assert problems == []
