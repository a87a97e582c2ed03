"""Where a field gets the keys of its listing or relation. These are data, for a planner to read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from operator import attrgetter
from typing import Any

from core.errors import SetupError
from resolvers.context import Context


@dataclass(frozen=True)
class Column:
    """An attribute of the parent."""

    name: str


@dataclass(frozen=True)
class Constant:
    value: Any


class Ambient(Enum):
    """What is the same for the whole request."""

    CALLER = "The viewer's user id. A signed-out viewer gets UNAUTHENTICATED."
    ACCOUNT_HOLDER = "The viewer's user id. Null for a visitor, and for a sign-in to one group."
    NOW = "The clock's moment."
    TODAY = "The clock's day."


CALLER, NOW, TODAY = Ambient.CALLER, Ambient.NOW, Ambient.TODAY
ACCOUNT_HOLDER = Ambient.ACCOUNT_HOLDER


@dataclass(frozen=True)
class Argument:
    """An argument of the field, by the keyword that a resolver would get. A row gives its id."""

    keyword: str
    otherwise: Constant | Ambient = Constant(None)
    """What stands in when the argument is left out or null."""


KeySource = Column | Constant | Ambient | Argument
By = str | KeySource | tuple[str | KeySource, ...]
"""The sources of the first keys, in order. A string names an attribute of the parent."""


def key_sources(names: Sequence[str], by: By, description: str) -> dict[str, KeySource]:
    """Each key's source. Those that `by` does not reach are the arguments of the same names."""
    given = by if isinstance(by, tuple) else (by,)
    if len(given) > len(names):
        raise SetupError(
            f"the field {description!r} gives {len(given)} keys, but reads by {', '.join(names)}"
        )
    sources = [Column(one) if isinstance(one, str) else one for one in given]
    return dict(zip(names, [*sources, *map(Argument, names[len(given) :])], strict=True))


def key_values(
    ctx: Context,
    sources: Mapping[str, KeySource],
    parents: Sequence[Any],
    arguments: Mapping[str, Any],
) -> list[list[Any]]:
    """For each key, its value for each parent."""
    return [
        list(map(attrgetter(source.name), parents))
        if isinstance(source, Column)
        else [shared_value(ctx, source, arguments)] * len(parents)
        for source in sources.values()
    ]


def shared_value(
    ctx: Context, source: Constant | Ambient | Argument, arguments: Mapping[str, Any]
) -> Any:
    if isinstance(source, Argument):
        if (given := arguments.get(source.keyword)) is not None:
            return getattr(given, "id", given)
        source = source.otherwise
    if isinstance(source, Constant):
        return source.value
    if source is CALLER:
        return ctx.user_id
    if source is ACCOUNT_HOLDER:
        return None if ctx.viewer.scope_id else ctx.viewer.user_id
    return ctx.now if source is NOW else ctx.services.clock.today()
