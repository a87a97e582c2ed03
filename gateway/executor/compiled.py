"""Runs a field as one statement with the declared fields below it. Plans stay with the document."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import orjson
from graphql import GraphQLError, GraphQLObjectType

from core.errors import ApiError, not_found
from core.ids import split_id
from datasources.json_values import Unsupported
from datasources.listing import Items
from datasources.table import Table
from gateway.executor import texts
from gateway.executor.inputs import FieldInput, Inputs
from gateway.executor.outputs import Column
from gateway.executor.plan import Step
from gateway.executor.planner import Plan, Planner, can_fuse
from gateway.policy.bindings import Binding, rule_of, shape_of
from permissions.checks import needs_sign_in
from permissions.rule import Rule
from resolvers import paging
from schema.kit.fields import Link, Related
from schema.kit.keys import Column as ParentColumn
from schema.kit.keys import key_values
from schema.kit.relay import PAGE_ARGUMENTS, Paged, PagedByArguments, PagedByResolver
from schema.kit.roots import Lookup

STARTS = (Lookup, Link, Related, Paged, PagedByArguments, PagedByResolver)
"""The fields at which a statement can start."""

# The rest of such a request runs on the loaders, and a later one plans more.
_MOST_PLANNED_AT_ONCE = 12
# A shared statement is outside each caller's share of the pool, so only small operations get one.
_MOST_SHARED_COST = 100

Fetched = tuple[Step, Column]
"""The step with which to complete the field, and a value or an error for each parent."""


@dataclass(slots=True)
class Plans:
    """The plans that start at one step, by all that their SQL depends on."""

    steps: dict[Step, None] = field(default_factory=dict)
    rules: dict[Rule, None] = field(default_factory=dict)
    by_shape: dict[Hashable, Plan | None] = field(default_factory=dict)


class Compiler:
    """Lives for one run of the executor."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._planned = 0

    async def fetch(self, step: Step, binding: Binding, parents: Column) -> Fetched | None:
        """None if the field must run on the loaders. Its own rule has admitted these parents."""
        source, ctx = binding.source, self.inputs.ctx
        if isinstance(source, Lookup):
            return await self._look_up(step, source)
        if not can_fuse(step):
            return None
        if isinstance(source, Link):
            keys = [(key,) if (key := getattr(one, source.column)) else None for one in parents]
            return await self._run(step, source.table, step.output.type, keys)
        keywords = await self.inputs.keywords(step)
        if isinstance(source, Related):
            columns = key_values(ctx, source.keys, parents, keywords)
            own = [n for n, key in enumerate(source.keys.values()) if isinstance(key, ParentColumn)]
            found = [
                None if any(key[n] is None for n in own) else key
                for key in zip(*columns, strict=True)
            ]
            return await self._run(step, source.relation, step.output.type, found)
        assert isinstance(source, Paged | PagedByArguments | PagedByResolver)
        asked = [keywords.pop(name, None) for name in PAGE_ARGUMENTS]
        lists = await source.lists(ctx, parents, **keywords)
        return await self._pages(step, binding, lists, paging.page_request(*asked))

    async def _look_up(self, step: Step, source: Lookup) -> Fetched | None:
        api, ctx = self.inputs.operation.api, self.inputs.ctx
        try:
            name, key = split_id(self.inputs.operation.arguments(step)["id"])
        except ApiError:
            return None
        if (kind := api.entities.get(name)) is None:
            return None
        table, rule = _entity(kind)
        if source.table not in (None, table) or needs_sign_in(rule, ctx.viewer):
            return None
        fetched = await self._run(step, table, kind, [(key,)])
        return (fetched[0], [not_found()]) if fetched and fetched[1][0] is None else fetched

    async def _pages(
        self, step: Step, binding: Binding, lists: Sequence[Items], request: paging.PageRequest
    ) -> Fetched:
        ctx, first, given = self.inputs.ctx, lists[0], FieldInput({})
        paging_on = request.after is not None or request.before is not None
        alike = all(
            one.listing is first.listing and (not paging_on or one.key[0] == first.key[0])
            for one in lists
        )
        if alike and given.set_page(ctx, first.listing, request, first.key[0]):
            keys = [one.key for one in lists]
            if fetched := await self._run(step, first.listing, step.output.type, keys, given):
                return fetched
        return step, await paging.pages(ctx, lists, request, rule=binding.item_rule)

    async def _run(
        self,
        step: Step,
        source: Any,
        kind: Any,
        keys: Sequence[tuple[Any, ...] | None],
        given: FieldInput | None = None,
    ) -> Fetched | None:
        inputs, ctx = self.inputs, self.inputs.ctx
        wanted = [key for key in dict.fromkeys(keys) if key is not None]
        if not wanted:
            return step, [None] * len(keys)
        single = len(wanted) == 1
        given = inputs.fields[step] = given or FieldInput({})
        values = wanted[0] if single else zip(*wanted, strict=True)
        given.values.update(zip(getattr(source, "keys", ("id",)), values, strict=True))
        plan = await self._plan(
            step, (source, kind, single), given, wanted[0][0] if single else None
        )
        if plan is None:
            return None
        ctx.db.batches[len(wanted)] += 1

        def for_each_key(found: list[Any]) -> list[Any]:
            if len(wanted) == len(keys):
                return found
            return list(map(dict(zip(wanted, found, strict=True)).get, keys))  # type: ignore[arg-type]

        # A viewer who is known to be denied a field would only run both forms.
        if plan.written and not any(inputs.verdicts.values()):
            rows = for_each_key(await self._rows(plan.written))
            if (written := texts.fragments(rows)) is not None:
                inputs.budget.spend(sum(map(len, filter(None, rows))))
                return plan.written.step, written
        assert plan.step.compiled
        records = list(map(orjson.loads, await self._rows(plan)))
        return plan.step, for_each_key(plan.step.compiled.values(inputs, records))

    async def _rows(self, plan: Plan) -> list[bytes]:
        db, query = self.inputs.ctx.db, plan.query
        values = list(map(self.inputs.parameter, query.parameters))
        if query.look_up and self.inputs.operation.cost <= _MOST_SHARED_COST:
            return [(await db.look_up(query.look_up, values))[0]]
        return [row[0] for row in await db.fetch(query.sql, *values)]

    async def _plan(
        self, step: Step, start: tuple[Any, Any, bool], given: FieldInput, top_key: object
    ) -> Plan | None:
        inputs, document = self.inputs, self.inputs.operation.document
        if (key := (start, given.page)) not in step.plans:
            step.plans[key] = Plans()
        plans: Plans = step.plans[key]
        shapes = {one: await inputs.read_field(one, top_key) for one in list(plans.steps)}
        for rule in list(plans.rules):
            await inputs.read_rule(rule)
        if (shape := tuple(shapes.values())) in plans.by_shape:
            return plans.by_shape[shape]
        if document.sql_room <= 0:  # Other arguments have used it up, so their plans make way.
            for old in step.plans.values():
                document.sql_room += sum(one.size for one in old.by_shape.values() if one)
                old.by_shape.clear()
        if document.sql_room <= 0 or self._planned >= _MOST_PLANNED_AT_ONCE:
            return None
        self._planned += 1
        planner = Planner(inputs, top_key)
        try:
            plan: Plan | None = await planner.plan(step, *start)
        except Unsupported:
            plan = None
        except GraphQLError:  # A variable of @skip or @include is null.
            return None
        shapes |= planner.shapes
        plans.steps |= dict.fromkeys(shapes)
        plans.rules |= planner.rules
        # Another request may have added a step meanwhile. This plan then serves only this one.
        if list(plans.steps) == list(shapes):
            plans.by_shape[tuple(shapes.values())] = plan
            document.sql_room -= plan.size if plan else 0
        return plan


@lru_cache(maxsize=256)
def _entity(kind: GraphQLObjectType) -> tuple[Table[Any] | None, Rule | None]:
    return shape_of(kind).table, rule_of(kind)
