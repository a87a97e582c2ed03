"""Deletion forgets no table. The demo's people are exported and deleted, and then rolled back."""

import re
from contextlib import suppress

from core.errors import UserError
from datasources.accounts.tables import USERS
from gateway.demo.setup import _fill
from permissions.viewer import Viewer
from resolvers.admin import erasing, exporting
from resolvers.context import as_operator

REFERENCES = """
SELECT c.conrelid::regclass::text, a.attname FROM pg_constraint c
JOIN pg_attribute a ON a.attrelid = c.conrelid AND a.attnum = c.conkey[1]
WHERE c.contype = 'f' AND c.confrelid = 'users'::regclass
"""
CASCADES = """
WITH RECURSIVE emptied(name) AS (
    SELECT to_regclass(name) FROM unnest($1::text[]) name UNION
    SELECT conrelid::regclass FROM pg_constraint JOIN emptied ON confrelid = name
    WHERE confdeltype = 'c')
SELECT name::text FROM emptied
"""

# The columns that may still name a deleted user, whose own row is empty by then.
KEPT = {
    "Emptied, and keeps its place for others": """
        chat_messages.sender_id space_members.user_id guide_members.user_id""",
    "A money record, with nothing personal in it": """
        memberships.id membership_ledger.user_id billing_accounts.id billing_orders.user_id
        billing_records.user_id""",
    "An owner cannot be deleted": "teams.owner_id",
    "The row is someone else's": """
        chat_messages.target_id chat_messages.deleted_by space_members.muted_by
        space_members.banned_by reports.closed_by reports.author_id""",
}


async def test_every_column_that_names_a_user_is_erased_or_kept_for_a_reason(moim):
    written, emptied = set(), set()
    async with as_operator(moim.services) as ctx:
        db, fetch = ctx.db, ctx.db.fetch
        await fetch("SAVEPOINT untouched")
        earlier = [row[0] for row in await fetch("SELECT id FROM users")]
        await _fill(ctx)

        async def watched(sql, *args, **options):
            written.update(re.findall(r"UPDATE\s+(\w+)", sql))
            emptied.update(re.findall(r"DELETE FROM\s+(\w+)", sql))
            return await fetch(sql, *args, **options)

        db.fetch, deleted = watched, []
        for user in await USERS.select(db, "t.id <> ALL($1)", earlier):
            own = ctx.on(db)
            own.viewer = Viewer(user.id, user.kind)
            assert [piece async for piece in exporting.archive(own)]
            with suppress(UserError):  # An owner is refused.
                async with db.attempt(UserError):
                    deleted.append((await erasing.erase(own, user)).id)

        written.update(name for (name,) in await fetch(CASCADES, list(emptied)))
        references = {f"{table}.{column}": table for table, column in await fetch(REFERENCES)}
        forgotten = {
            name
            for name, table in references.items()
            if table not in written
            or await fetch(f"SELECT FROM {table} WHERE {name} = ANY($1)", deleted)
        }
        await fetch("ROLLBACK TO untouched")
    kept = {name for names in KEPT.values() for name in names.split()}
    assert len(deleted) > 10
    assert sorted(forgotten - kept) == []
    assert kept <= references.keys()
