"""Turns a field and the declared fields below it into one statement.

The result is the statement, and a copy of each step that takes its values from the statement's
records. A field that cannot be part of it keeps its own step, and runs on the loaders with its
parent's whole row as the parent. Where no field needs Python, there is a second form of the
statement, which gives the answer's own text.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from graphql import GraphQLObjectType, get_named_type

from datasources import json_text
from datasources.batches import SqlRelation, ValueFor
from datasources.byte_budget import BudgetValue
from datasources.json_values import Unsupported
from datasources.nesting import Value
from datasources.projections import (
    CompiledRead,
    PageProjection,
    Projection,
    Query,
    denied,
    unless_null,
    value_sql,
)
from datasources.table import Table
from gateway.executor import leaves, records, texts
from gateway.executor.getters import columns_read, gives_its_parent
from gateway.executor.inputs import SIZE, FieldInput, FieldValue, Inputs
from gateway.executor.plan import Compiled, Selection, Step
from gateway.policy.bindings import Binding, definition, rule_of
from permissions.checks import CHECKS
from permissions.rule import Rule
from resolvers import paging
from schema.kit.fields import Link, Read, Related
from schema.kit.relay import Paged, PagedByArguments

# What is past these starts a statement of its own, so no statement is large or slow to plan.
MOST_SUBQUERIES = 20
_MOST_FIELDS = 500
_DECLARED = (Read, Link, Related, Paged, PagedByArguments)
_OF_A_CONNECTION = {"edges", "nodes", "pageInfo", "totalCount"}


class Plan(NamedTuple):
    query: Query
    step: Step
    """Its parents are the query's rows."""
    written: "Plan | None" = None
    """The form whose rows are JSON text. It is tried first."""

    @property
    def size(self) -> int:
        copies = 2 if self.query.look_up else 1
        return copies * len(self.query.sql) + (self.written.size if self.written else 0)


class Planner:
    """Plans one statement, for the arguments that `inputs` has or can read."""

    def __init__(self, inputs: Inputs, top_key: object) -> None:
        self.shapes: dict[Step, Hashable] = {}
        """The fields whose arguments it read, with all that the plan takes from them."""
        self.rules: dict[Rule, None] = {}
        """The rules about the viewer alone, whose verdicts are parameters."""
        self._inputs = inputs
        self._top_key = top_key
        self._top_value: Value | None = None
        self._read = CompiledRead()
        self._subqueries = self._fields = 0
        self._admitted: list[str | None] = []
        """The verdicts around the field being planned, which need not be asked again below."""

    async def plan(self, step: Step, source: Any, kind: Any, single: bool) -> Plan:
        """`source` is a table, a relation or a listing, and `kind` the type of the field."""
        given, read = self._inputs.fields[step], self._read
        assert given
        types = {"id": "uuid"} if isinstance(source, Table) else source.keys
        value = read.shared_value if single else read.key_value
        keys = {name: value(FieldValue(step, name), one) for name, one in types.items()}
        self._top_value = next(iter(keys.values()))
        if isinstance(source, Table):
            compiled = await self._row(step, kind, read.top, source, keys["id"], None)
        elif isinstance(source, SqlRelation):
            compiled = await self._relation(step, read.top, source, keys, [], None)
        else:
            compiled = await self._page(step, read.top, given, keys, None)
        if step.binding and step.output.type is not kind:
            # `node` names an interface. Its id has told the type, which a record does not.
            binding = replace(step.binding, result_rule=lambda _: rule_of(kind))
            step = replace(step, binding=binding, output=replace(step.output, type=kind))
        written = None
        if compiled.text and not self._inputs.ctx.notes_ids:
            with suppress(Unsupported):
                query, output = read.finish(compiled.text.sql(), BudgetValue.limit), texts.OUTPUTS
                written = Plan(query, replace(step, output=output[step.output.required]))
        # Records hold whole rows for the fields in Python, of which the answer shows a part.
        query = read.finish(read.top.record(), BudgetValue.read_limit)
        return Plan(query, replace(step, compiled=compiled), written)

    async def _selection(self, step: Step, kind: Any, parent: Projection) -> Selection:
        selection = self._inputs.operation.below(step, kind)
        self._fields += len(selection.steps)
        if self._inputs.ctx.notes_ids:
            parent.identify()
        steps = [await self._field(one, parent) for one in selection.steps]
        return Selection(selection.keys, steps)

    async def _field(self, step: Step, parent: Projection) -> Step:
        binding, table = step.binding, parent.level.table
        assert table
        if binding is None:
            return step
        rule, verdict = binding.rule, None
        policy = CHECKS[rule].policy_for(table.model) if rule else None
        compiled: Step | None = None
        in_sql = policy or not rule or not CHECKS[rule].about
        if in_sql and isinstance(binding.source, _DECLARED):
            if policy:
                verdict = parent.level.verdict(policy)
            elif rule:
                await self._inputs.read_rule(rule)
                self.rules[rule] = None
                verdict = self._read.parameter(rule, "int")
            verdict = None if verdict in self._admitted else verdict
            self._admitted.append(verdict)
            compiled = await self._declared(step, binding, parent, verdict)
            self._admitted.pop()
        if compiled is None:
            parent.expose()
            return step
        if rule and verdict:
            inner = compiled.compiled
            assert inner
            guarded = records.guarded(inner.values, parent.slot(verdict), policy or rule)
            text = inner.text and inner.text.unless(denied(verdict))
            compiled.compiled = replace(inner, values=guarded, final=False, text=text)
        return compiled

    async def _declared(
        self, step: Step, binding: Binding, parent: Projection, verdict: str | None
    ) -> Step | None:
        source, kind, level = binding.source, get_named_type(binding.field.type), parent.level
        if isinstance(source, Read):
            return await self._attribute(step, binding, source, parent)
        if (
            self._subqueries >= MOST_SUBQUERIES
            or self._fields >= _MOST_FIELDS
            or not can_fuse(step)
        ):
            return None
        if isinstance(source, Link):
            if not _are_columns(parent, source.column):
                return None
            compiled = await self._row(
                step, kind, parent, source.table, level.column(source.column), verdict
            )
            return replace(step, compiled=compiled)
        assert isinstance(source, Related | Paged | PagedByArguments)
        self.shapes[step] = await self._inputs.read_field(step, self._top_key)
        given = self._inputs.fields[step]
        if given is None or not _are_columns(parent, *given.columns.values()):
            return None
        keyed = source.relation if isinstance(source, Related) else given.listing
        assert keyed
        keys = {
            name: level.column(given.columns[name])
            if name in given.columns
            else self._read.shared_value(FieldValue(step, name), sql_type)
            for name, sql_type in keyed.keys.items()
        }
        if isinstance(source, Related):
            own = [keys[name] for name in given.columns]
            compiled = await self._relation(step, parent, source.relation, keys, own, verdict)
        else:
            first = next(iter(keys))
            paging_on = given.request.after is not None or given.request.before is not None
            if paging_on and first in given.columns and keys[first] != self._top_value:
                return None
            compiled = await self._page(step, parent, given, keys, verdict)
        return replace(step, compiled=compiled)

    async def _attribute(
        self, step: Step, binding: Binding, source: Read, parent: Projection
    ) -> Step:
        table, get, kind = parent.level.table, binding.get, step.output.type
        assert table
        assert get
        if found := leaves.planned(step, binding, source, parent):
            return found
        name = None if source.get else definition(binding.field).python_name
        unchecked = binding.result_rule is not None
        if (
            isinstance(kind, GraphQLObjectType)
            and not unchecked
            and gives_its_parent(get)
            and self._fields < _MOST_FIELDS
        ):
            below = await self._selection(step, kind, parent)
            text = texts.of_object(below, self._read)
            return replace(step, compiled=Compiled(records.themselves, below=below, text=text))
        parent.expose(columns_read(table, name or get))
        return replace(step, compiled=Compiled(records.got_by(get), unchecked=unchecked))

    async def _row(
        self,
        step: Step,
        kind: Any,
        parent: Projection,
        table: Table[Any],
        key: Value,
        verdict: str | None,
    ) -> Compiled:
        fixed, own = {"id": key}, parent.level.table
        if own and own.closed and own.group == table.group:
            fixed[table.group] = parent.level.column(own.group)  # So its standing serves again.
        row = parent.below(table, fixed, many=False)
        return await self._object(step, kind, parent, row, partial(row.by_id, fixed), verdict)

    async def _relation(
        self,
        step: Step,
        parent: Projection,
        relation: SqlRelation[Any],
        keys: Mapping[str, Value],
        own: list[Value],
        verdict: str | None,
    ) -> Compiled:
        """The value is null where one of the parent's `own` keys is."""
        typed = {name: f"{keys[name].sql}::{one}" for name, one in relation.keys.items()}
        self._read.quick &= relation.is_shared
        if relation.table is None:
            self._subqueries += 1
            value = unless_null(own, value_sql(relation.sql, typed))
            return leaves.of_value(step, parent, value, verdict)
        fixed = {name: keys[name] for name in relation.fixed}
        row = parent.below(relation.table, fixed, relation.many)

        def sql(value: str) -> str:
            return unless_null(own, row.by_relation(relation, typed, value))

        if relation.many:
            return await self._list(step, parent, row, sql, verdict)
        return await self._object(step, step.output.type, parent, row, sql, verdict)

    async def _object(
        self,
        step: Step,
        kind: Any,
        parent: Projection,
        row: Projection,
        sql: Callable[[str], str],
        verdict: str | None,
    ) -> Compiled:
        """`sql` gives the subquery, from what it should give of the row."""
        self._subqueries += 1
        policy, unchecked = _type_rule(kind, row)
        own = row.level.verdict(policy) if policy else None
        if own and own not in self._admitted:
            row.guard(own)
        else:
            policy = None
        if unchecked and CHECKS[unchecked].about:
            row.expose()
        self._admitted.append(own)
        below = await self._selection(step, kind, row)
        self._admitted.pop()
        values = records.rows(parent.child(sql(row.record()), verdict), row.row_class(), policy)
        fields = None if unchecked else texts.of_object(below, self._read)
        text = fields and json_text.subquery(sql(row.text(fields)), step.output.required)
        return Compiled(values, below=below, unchecked=bool(unchecked), text=text)

    async def _list(
        self,
        step: Step,
        parent: Projection,
        row: Projection,
        sql: Callable[[str], str],
        verdict: str | None,
    ) -> Compiled:
        """Unlike a page, such a list shows an error in the place of a row that is denied."""
        self._subqueries += 1
        kind: Any = get_named_type(step.output.type)
        if rule := rule_of(kind):
            row.expose()
        below = await self._selection(step, kind, row)
        slot = parent.child(f"to_json({sql(row.record())})", verdict)
        text = None
        if not rule and (fields := texts.of_object(below, self._read)):
            items = f"'[' || array_to_string({sql(row.text(fields))}, ',') || ']'"
            text = json_text.subquery(items, step.output.required)
        values = records.lists(slot, row.row_class())
        return Compiled(values, below=below, unchecked=bool(rule), text=text)

    async def _page(
        self,
        step: Step,
        parent: Projection,
        given: FieldInput,
        keys: Mapping[str, Value],
        verdict: str | None,
    ) -> Compiled:
        listing, shape, read = given.listing, given.page, self._read
        assert step.binding
        assert listing
        assert shape
        self._subqueries += 1
        rule = step.binding.item_rule
        policy = CHECKS[rule].policy_for(listing.table.model) if rule else None
        unchecked = bool(rule and not policy)
        cursors = given.values.keys() & {
            *listing.cursor_keys("after"),
            *listing.cursor_keys("before"),
        }
        bounds = {
            name: read.shared_value(FieldValue(step, name), "text") for name in sorted(cursors)
        }
        page = PageProjection(parent, listing, {**keys, **bounds}, policy)
        if rule and unchecked and CHECKS[rule].about:
            page.rows.expose()
        selected: Counter[str] = Counter()
        size = read.parameter(FieldValue(step, SIZE), "int")

        async def part(one: Step) -> Step:
            """A field of the connection or of an edge. Those that give nodes read the records."""
            name = one.nodes[0].name.value
            selected[name] += 1
            if one.binding and one.binding.batch is paging.total_counts:
                count = json_text.Text([page.count_sql()])
                return replace(one, compiled=Compiled(records.total_counts, True, text=count))
            if one.binding is None or not one.binding.get or name not in ("nodes", "edges", "node"):
                return one
            kind = get_named_type(one.binding.field.type)
            if name == "edges":
                below = await parts_of(one, kind)
            else:
                below = await self._selection(one, kind, page.rows)
            text = None if unchecked else texts.of_object(below, read)
            if text and name != "node":
                text = json_text.array(page.texts_sql(shape, size, text.sql()))
            values = records.got_by(one.binding.get)
            asks = unchecked and name != "edges"
            return replace(one, compiled=Compiled(values, below=below, unchecked=asks, text=text))

        async def parts_of(one: Step, kind: Any) -> Selection:
            selection = self._inputs.operation.below(one, kind)
            return Selection(selection.keys, [await part(inner) for inner in selection.steps])

        below = await parts_of(step, step.output.type)
        slots = records.PageSlots()
        if selected.keys() & {"cursor", "pageInfo"}:
            slots.positions, slots.first_key = (
                page.positions(),
                parent.slot(next(iter(keys.values())).sql),
            )
        if selected.keys() & {"nodes", "edges", "pageInfo"}:
            rows = page.records_sql(shape, size, "pageInfo" in selected)
            slots.rows = parent.child(f"to_json({rows})", verdict)
        if "totalCount" in selected:
            self._subqueries += 1
            slots.count = parent.child(page.count_sql(), verdict)
        # Text would read the page or its count again for each further name.
        twice = selected["nodes"] + selected["edges"] > 1 or selected["totalCount"] > 1
        text = None if twice else texts.of_object(below, read)
        return Compiled(records.pages(step, slots, page.rows.row_class()), below=below, text=text)


def can_fuse(step: Step) -> bool:
    """Whether a link, a relation or a connection has a form that a statement can hold."""
    assert step.binding
    source, kind = step.binding.source, step.output.type
    if isinstance(source, Related) and source.relation.table is None:
        return isinstance(source.relation, ValueFor) and step.output.coerce_all is not None
    if isinstance(source, Related) and source.relation.many and step.output.item:
        kind = step.output.item.type
    if not isinstance(kind, GraphQLObjectType):
        return False
    if not step.binding.paged:
        return isinstance(source, Link | Related)
    # A field that an area has added to a connection or to its edges would need a whole page.
    edge: Any = get_named_type(kind.fields["edges"].type)
    plain = kind.fields.keys() == _OF_A_CONNECTION and len(edge.fields) == 2
    return plain and isinstance(get_named_type(edge.fields["node"].type), GraphQLObjectType)


def _type_rule(kind: Any, row: Projection) -> tuple[Any, Rule | None]:
    """The type's rule as a policy, or else as a rule that Python must ask."""
    assert row.level.table
    rule = rule_of(kind)
    policy = CHECKS[rule].policy_for(row.level.table.model) if rule else None
    return policy, None if policy else rule


def _are_columns(parent: Projection, *names: object) -> bool:
    assert parent.level.table
    return all(name == "group_id" or name in parent.level.table.column_names for name in names)
