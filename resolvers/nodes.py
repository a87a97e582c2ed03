"""Fetching any entity by its global id."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from core.errors import ApiError, Reason, bad_input, not_found, unauthenticated
from core.ids import split_id
from datasources.table import Table
from permissions.checks import needs_sign_in
from permissions.rule import Rule
from resolvers.context import Context

Entities = Mapping[str, tuple[Table[Any], Rule | None]]


async def by_ids(ctx: Context, entities: Entities, ids: Sequence[str]) -> list[Any]:
    """A row or an error for each id. The gateway then applies each row's type rule."""
    found: list[Any] = [not_found()] * len(ids)
    wanted: dict[str, dict[int, UUID]] = defaultdict(dict)
    for index, value in enumerate(ids):
        try:
            name, key = split_id(value)
            if name not in entities:
                raise bad_input(Reason("UNKNOWN_ID_TYPE", "There is no type {type}.", type=name))
            # Before any read, so that a signed-out caller cannot tell what exists.
            if needs_sign_in(entities[name][1], ctx.viewer):
                raise unauthenticated()
            wanted[name][index] = key
        except ApiError as error:
            found[index] = error
    for name, keys in wanted.items():
        rows = await ctx.reads.many(entities[name][0].by_id, list(keys.values()))
        for index, row in zip(keys, rows, strict=True):
            if row is not None:
                found[index] = row
    return found
