"""The paged lists of spaces."""

from datasources.listing import BY_AGE, Listing, indexed, optional
from datasources.spaces.tables import MEMBERS, MESSAGES, PARTIES, SPACES, private_count

_BY_JOINING = {"t.joined_at": "timestamptz", "t.id": "uuid"}

SPACES_OF_USER = Listing(
    "spaces",
    SPACES,
    keys={"user_id": "uuid", "scope_id": "uuid"},
    join="JOIN space_members m ON m.space_id = t.id",
    where="m.user_id = k.user_id AND m.left_at IS NULL AND t.id = coalesce(k.scope_id, t.id)",
    order={"m.joined_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

ACTIVE_MEMBERS = Listing(
    "space-members",
    MEMBERS,
    keys={"space_id": "uuid", "role": "text"},
    where=f"t.space_id = k.space_id AND t.left_at IS NULL AND {optional('role')}",
    branches=indexed("role"),
    order=_BY_JOINING,
)

BANNED_MEMBERS = Listing(
    "space-bans",
    MEMBERS,
    keys={"space_id": "uuid", "now": "timestamptz"},
    where="t.space_id = k.space_id AND t.banned AND coalesce(t.banned_until > k.now, TRUE)",
    order=_BY_JOINING,
)

PARTY_MEMBERS = Listing(
    "party-members",
    MEMBERS,
    keys={"party_id": "uuid", "space_id": "uuid"},
    where="t.party_id = k.party_id",
    order=_BY_JOINING,
)

SPACE_PARTIES = Listing(
    "space-parties",
    PARTIES,
    keys={"space_id": "uuid"},
    where="t.space_id = k.space_id",
    order=BY_AGE,
)

_SO_FAR = "t.space_id = k.space_id AND t.position <= k.head"

READABLE_MESSAGES = Listing(
    "chat",
    MESSAGES,
    keys={"space_id": "uuid", "head": "bigint", "type": "text"},
    where=f"{_SO_FAR} AND (k.type IS NULL OR t.type = k.type)",
    # The open messages, which are the first branch of the rule.
    count=f"""CASE WHEN k.type IS NULL THEN
        coalesce((SELECT number FROM chat_messages t WHERE {_SO_FAR}
                  ORDER BY position DESC LIMIT 1), 0) - {private_count(_SO_FAR)}
        + (SELECT imported_messages FROM spaces WHERE id = k.space_id)
    END""",
    order={"t.position": "bigint"},
)
"""Ends at `head`, each space's `eventCursor`, so history and stream never overlap."""
