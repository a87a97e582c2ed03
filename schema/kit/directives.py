"""The directives. The gateway enforces the very instances that `schema.graphql` prints."""

from typing import TYPE_CHECKING, Annotated

import strawberry
from graphql import DirectiveLocation
from strawberry.schema_directive import Location

from core.choice import Choice
from permissions import rule
from schema.kit.extending import open_enum

if TYPE_CHECKING:
    from permissions.rule import Rule
else:
    Rule = open_enum(rule.Rule)

_GUARDED = [Location.FIELD_DEFINITION, Location.OBJECT]


class RateScope(Choice):
    """Whose attempts share one allowance."""

    CALLER = "CALLER", "Each user, or each address when signed out."
    CALLER_IN_GROUP = "CALLER_IN_GROUP", "Each user within the group that the field acts on."
    ADDRESS = "ADDRESS", "Each client address."


@strawberry.schema_directive(
    locations=_GUARDED,
    description="Open to anyone, signed in or not. The rule of a returned type still holds.",
)
class Public:
    pass


@strawberry.schema_directive(
    locations=_GUARDED,
    description="On a type, holds however an object is reached. On a field, is asked about the"
    " parent object, or on a root field about the thing that its first id names.",
)
class Requires:
    rule: Rule = strawberry.field(description="The rule that must allow the viewer.")


@strawberry.schema_directive(
    locations=[Location.FIELD_DEFINITION],
    description="Refuses attempts past a limit with RATE_LIMITED, across all workers.",
)
class RateLimit:
    limit: int = strawberry.field(description="Attempts allowed in any one window.")
    seconds: int = strawberry.field(description="The length of the window.")
    per: RateScope = strawberry.field(description="Whose attempts count together.")
    fail_closed: bool = strawberry.field(description="Whether to refuse while Redis is down.")


@strawberry.schema_directive(
    locations=[Location.FIELD_DEFINITION],
    description="What a field adds to an operation's cost. Without it, a field costs 1.",
)
class Cost:
    weight: int = strawberry.field(default=1, description="The cost of the field itself.")
    items: int | None = strawberry.field(
        default=strawberry.UNSET, description="The length assumed for the list it returns."
    )
    sized_by: str | None = strawberry.field(
        default=strawberry.UNSET, description="The argument that sets that length instead."
    )
    when: list[str] | None = strawberry.field(
        default=strawberry.UNSET, description="The weight counts only with one of these arguments."
    )


@strawberry.schema_directive(
    locations=[Location.FIELD_DEFINITION],
    description="Has a side effect or calls an outside service, so a live query may not select it.",
)
class NotLive:
    pass


_IF = strawberry.argument(name="if", description="With false, the query runs once.")
_THROTTLE = strawberry.argument(
    description="The least time between two results, in milliseconds: 200 unless given, and at"
    " most 60,000. Less than 100 counts as 100."
)


@strawberry.directive(
    locations=[DirectiveLocation.QUERY],
    description="Sends the query's result, and then a whole new one whenever it changes. It needs"
    " a WebSocket, server-sent events or multipart HTTP.",
)
def live(
    enabled: Annotated[bool, _IF] = True,
    throttle: Annotated[int | None, _THROTTLE] = strawberry.UNSET,
) -> None:
    """Strawberry takes the arguments from here. The gateway acts on them."""


Access = Public | Requires
Directive = Access | RateLimit | Cost | NotLive

PUBLIC = Public()
NOT_LIVE = NotLive()


def requires(rule: Rule) -> Requires:
    return Requires(rule=rule)


def per_minute(
    limit: int, per: RateScope = RateScope.CALLER_IN_GROUP, *, fail_closed: bool = False
) -> RateLimit:
    return RateLimit(limit=limit, seconds=60, per=per, fail_closed=fail_closed)


def guess_limit(limit: int = 120) -> RateLimit:
    """For sign-in and codes. The default lets a class behind one address in at once."""
    return per_minute(limit, RateScope.ADDRESS, fail_closed=True)
