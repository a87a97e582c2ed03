"""What an area declares to take part in mutations, another area's included."""

from collections.abc import Awaitable, Callable, Collection
from contextlib import AbstractAsyncContextManager
from typing import Any, NamedTuple

from permissions.rule import Rule
from resolvers.context import Context


class Guard(NamedTuple):
    """Runs after a mutation's rule and input checks, in its transaction, and before its resolver.

    `check(ctx, ...)` gets those of the resolver's keywords that it names. It refuses the mutation
    by raising `UserError` or `ApiError`.
    """

    mutation: str
    """The field's name in the schema."""
    check: Callable[..., Awaitable[None]]


class Wrapper(NamedTuple):
    """Encloses the resolver of each mutation that has one of `rules` and runs in a transaction."""

    rules: Collection[Rule]
    around: Callable[[Context, str, Rule, Any], AbstractAsyncContextManager[None]]
    """Gets the mutation's name, its rule and its subject."""


Hook = Guard | Wrapper
