from strawberry import ID

from datasources.spaces.tables import MEMBERS, SPACES
from resolvers.spaces import live
from schema.kit.directives import Cost
from schema.kit.events import after
from schema.kit.fields import field, id_of, link, object_type, related
from schema.kit.inputs import subject
from schema.kit.roots import root
from schema.spaces.access import MEMBER
from schema.spaces.events import SpaceEvent
from schema.spaces.member import SpaceMember

_FULL_ROOM = Cost(items=200)


@object_type()
class SpacePresenceChange:
    """Who came and went."""

    is_snapshot: bool = field("True for the first event, in which all who are present arrive.")
    arrived: list[SpaceMember] = related(live.arrivals, "Who became present.", _FULL_ROOM)
    departed: list[SpaceMember] = related(live.departures, "Who is present no more.", _FULL_ROOM)
    present_count: int = field("How many are present after the change.")


@object_type()
class SpaceSignal:
    """A WebRTC signalling payload from another member."""

    sender_id: ID = id_of(MEMBERS, "The sender's member id, to answer to.", "sender_id")
    sender: SpaceMember | None = link(MEMBERS, "sender_id", "The sender.")
    payload: str = field("The payload, exactly as sent.")


class _InSpace:
    space_id: ID = subject(SPACES, "The space to watch.")


class _InSpaceAfter:
    space_id: ID = subject(SPACES, "The space to watch.")
    after: str | None = after("Space.eventCursor")


class SpaceSubscriptions:
    space_events: SpaceEvent | None = root(
        live.watch_events,
        "A space's events, once each and in order. The member is present while it is open;"
        " a participant gets PLAN_REQUIRED when the space is full.",
        MEMBER,
        args=_InSpaceAfter,
    )
    space_presence: SpacePresenceChange | None = root(
        live.watch_presence, "Who is present: a snapshot, then changes.", MEMBER, args=_InSpace
    )
    space_signals: SpaceSignal | None = root(
        live.watch_signals, "Signals sent to the viewer. None are kept.", MEMBER, args=_InSpace
    )
