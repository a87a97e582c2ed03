"""The paged lists of spaces. Each filters in SQL, so pages and counts reveal nothing."""

from datasources.listing import BY_AGE, Listing
from datasources.spaces.tables import MEMBERS, MESSAGES, PARTIES, PRIVATE, SPACES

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
    where="t.space_id = k.space_id AND t.left_at IS NULL AND t.role = coalesce(k.role, t.role)",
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
    keys={"party_id": "uuid"},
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
_ADDRESSED = """(k.user_id IN (t.sender_id, t.target_id)
    OR (t.party_id = k.party_id AND t.position > k.party_since))"""

READABLE_MESSAGES = Listing(
    "chat",
    MESSAGES,
    keys={
        "space_id": "uuid",
        "head": "bigint",
        "user_id": "uuid",
        "party_id": "uuid",
        "party_since": "bigint",
        "type": "text",
    },
    where=f"{_SO_FAR} AND (k.type IS NULL OR t.type = k.type) AND (NOT {PRIVATE} OR {_ADDRESSED})",
    count=f"""CASE WHEN k.type IS NULL THEN
        coalesce((SELECT number FROM chat_messages t WHERE {_SO_FAR}
                  ORDER BY position DESC LIMIT 1), 0)
        - (SELECT count(*) FROM chat_messages t
           WHERE {_SO_FAR} AND {PRIVATE} AND {_ADDRESSED} IS NOT TRUE)
    END""",
    order={"t.position": "bigint"},
)
