"""The paged lists of administration. A filter that is null lets every row through."""

from datasources.accounts.tables import USERS
from datasources.admin.tables import AUDIT_LOG, GROUPS, REPORTS
from datasources.listing import BY_AGE, Listing, indexed, optional
from datasources.nesting import opaque


def _holds(column: str) -> str:
    """`strpos` rather than LIKE, so that nothing a person types is a wildcard."""
    return f"strpos(lower({column}), lower(k.search)) > 0"


ACCOUNTS = Listing(
    "accounts",
    USERS,
    keys={
        "viewer_id": "uuid",
        "search": "text",
        "digits": "text",
        "user_id": "uuid",
        "kind": "text",
        "status": "text",
        "role": "text",
        "leaving": "bool",
        "id": "uuid",
    },
    where=opaque(f"""
        (k.search IS NULL OR t.id = k.user_id OR {_holds("t.display_name")} OR {_holds("t.email")}
         OR strpos(regexp_replace(t.phone, '[^0-9]', '', 'g'), k.digits) > 0)
        AND {optional("id", "kind", "role")}
        AND coalesce(t.status = k.status, t.status <> 'DELETED')
        AND (k.leaving IS NULL OR (t.deletion_requested_at IS NOT NULL) = k.leaving)
    """),
    branches=indexed("id", "role"),
    order=BY_AGE,
    descending=True,
)

ADMINS = Listing(
    "admins", USERS, keys={"viewer_id": "uuid"}, where="t.role IS NOT NULL", order=BY_AGE
)

ALL_GROUPS = Listing(
    "groups",
    GROUPS,
    keys={"viewer_id": "uuid", "search": "text", "kind": "text", "owner_id": "uuid"},
    where=opaque(f"(k.search IS NULL OR {_holds('t.name')}) AND {optional('kind', 'owner_id')}"),
    order=BY_AGE,
    descending=True,
)

QUEUE = Listing(
    "reports",
    REPORTS,
    keys={"status": "text", "reason": "text", "author_id": "uuid"},
    where=f"t.status = k.status AND {optional('reason', 'author_id')}",
    branches=indexed("author_id"),
    order=BY_AGE,
)

FILED_REPORTS = Listing(
    "filed-reports",
    REPORTS,
    keys={"user_id": "uuid"},
    where="t.reporter_id = k.user_id",
    order=BY_AGE,
    descending=True,
)

AUDIT_ENTRIES = Listing(
    "audit",
    AUDIT_LOG,
    keys={
        "viewer_id": "uuid",
        "action": "text",
        "actor_id": "uuid",
        "target_id": "uuid",
        "since": "timestamptz",
        "until": "timestamptz",
    },
    where=opaque(f"""
        {optional("action", "actor_id", "target_id")}
        AND coalesce(t.created_at >= k.since, TRUE) AND coalesce(t.created_at < k.until, TRUE)
    """),
    branches=indexed("target_id", "actor_id", "action"),
    order={"t.number": "bigint"},
    descending=True,
)
