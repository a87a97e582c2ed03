"""What every durable event and subscription has."""

from datetime import datetime
from typing import Any

from resolvers import streams
from schema.kit.fields import field, interface, related
from schema.kit.inputs import opaque


@interface
class StreamEvent:
    """An event of a durable stream. The objects it names are shown as they are now."""

    cursor: str = related(streams.cursors_of_events, "Pass it as `after` to resume from here.")
    occurred_at: datetime = field("When it happened.", get=lambda event: event.envelope.created_at)


def after(owner_field: str) -> Any:
    return opaque(f"An event's `cursor`, or `{owner_field}`. Without it: from now.")
