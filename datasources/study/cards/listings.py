from datasources.listing import BY_AGE, Listing
from datasources.study.cards.tables import CARDS, REVIEWS, SESSIONS, STATE_SQL

_ON_SHELF = "(k.level IS NULL OR t.level = k.level) AND (k.kind IS NULL OR t.kind = k.kind)"
_BY_NUMBER = {"t.number": "int"}

CARDS_OF_USER = Listing(
    "cards",
    CARDS,
    keys={"user_id": "uuid", "level": "text", "kind": "text", "state": "text", "paused": "bool"},
    where=f"""
        t.user_id = k.user_id AND {_ON_SHELF} AND (k.state IS NULL OR k.state = {STATE_SQL})
        AND (k.paused IS NULL OR t.suspended = k.paused)
    """,
    order=BY_AGE,
    descending=True,
)

DUE_CARDS = Listing(
    "due-cards",
    CARDS,
    keys={"user_id": "uuid", "level": "text", "kind": "text", "day": "date"},
    where=f"t.user_id = k.user_id AND NOT t.suspended AND t.due <= k.day AND {_ON_SHELF}",
    order={"t.due": "date", "t.id": "uuid"},
)

SESSIONS_OF_USER = Listing(
    "study-sessions",
    SESSIONS,
    keys={"user_id": "uuid"},
    where="t.user_id = k.user_id",
    order=_BY_NUMBER,
    descending=True,
)

REVIEWS_OF_USER, REVIEWS_OF_CARD, REVIEWS_OF_SESSION = (
    Listing(
        f"card-reviews-{column}",
        REVIEWS,
        keys=dict.fromkeys((column, "user_id"), "uuid"),
        where=f"t.{column} = k.{column}",
        order=_BY_NUMBER,
        descending=True,
    )
    for column in ("user_id", "card_id", "session_id")
)
