"""Stores imported accounts as `signIn` would have made them."""

from typing import Any

from datasources.accounts import importing, queries
from datasources.accounts.tables import IDENTITIES, USERS, AccountStatus, User, UserKind
from datasources.imports import writing
from datasources.oidc.providers import Claims
from resolvers.accounts import sign_in
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch

_MERGED = ("kind", "display_name", "email", "phone", "status", "created_at")


async def store_accounts(issuer: str, all_full: bool, ctx: Context, batch: RecordBatch) -> None:
    subjects = sorted(record["subject"] for record in batch)
    holders = await importing.holders(ctx.db, issuer, subjects)
    if not batch.dry_run:
        # People before identities, as in linking. A first sign-in waits, and finds its account.
        await writing.lock_in_order(ctx.db, sorted(user.id for user in holders.values()))
        await queries.lock_identities(ctx.db, issuer, subjects)
        holders = await importing.holders(ctx.db, issuer, subjects)

    def user(record: Record) -> dict[str, Any]:
        email = record["email"] if record["email_verified"] else None
        claims = Claims(issuer, record["subject"], record["display_name"], email, anonymous=False)
        full = all_full or not record["anonymous"]
        given = {
            "kind": UserKind.ACCOUNT if full else UserKind.ANONYMOUS,
            "display_name": sign_in.name_in(claims),
            "email": sign_in.email_in(claims),
            "phone": record["phone_number"],
            "status": AccountStatus.SUSPENDED if record["disabled"] else AccountStatus.ACTIVE,
            "created_at": record["created_at"],
        }
        if holder := holders.get(record["subject"]):
            record.id, given = holder.id, _merged(holder, given)
        return {"id": record.id, **given}

    users = {record["subject"]: row for record, row in batch.each(user).items()}
    if batch.dry_run:
        return
    new = {subject: row for subject, row in users.items() if subject not in holders}
    await USERS.insert_all(ctx.db, list(new.values()))
    identities = [{"issuer": issuer, "subject": one, "user_id": new[one]["id"]} for one in new]
    await IDENTITIES.insert_all(ctx.db, identities)
    if met := [(holders[subject], row) for subject, row in users.items() if subject in holders]:
        await writing.update_all(ctx.db, USERS, _MERGED, [row for _, row in met])
        changed = [
            row for was, row in met if (was.kind, was.status) != (row["kind"], row["status"])
        ]
        await importing.revoke_tokens_of(ctx.db, changed)


def _merged(holder: User, given: dict[str, Any]) -> dict[str, Any]:
    """Someone who signed in before the import keeps what they have, and gains what they lack."""
    if holder.status is AccountStatus.DELETED:
        raise BadRecord("This account has been deleted.")
    unnamed = holder.display_name == sign_in.NO_NAME
    return {
        "kind": given["kind"] if holder.kind is UserKind.ANONYMOUS else holder.kind,
        "display_name": given["display_name"] if unnamed else holder.display_name,
        "email": holder.email or given["email"],
        "phone": holder.phone or given["phone"],
        "status": given["status"] if holder.status is AccountStatus.ACTIVE else holder.status,
        "created_at": min(holder.created_at, given["created_at"]),
    }
