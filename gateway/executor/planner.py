"""Turns a field and the declared fields below it into one statement.

The result is the statement, and a copy of each step that takes its values from the statement's
records. A field that cannot be part of it keeps its own step, and runs on the loaders with its
parent's whole row as the parent.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from datetime import datetime
from operator import itemgetter
from typing import Any, NamedTuple

from graphql import GraphQLNonNull, GraphQLObjectType, GraphQLString, get_named_type, is_scalar_type

from core.ids import id_of_row
from datasources.batches import SqlRelation, ValueFor
from datasources.json_values import codec_for
from datasources.nesting import Value
from datasources.projections import CompiledRead, PageProjection, Projection, unless_null, value_sql
from datasources.table import Table
from gateway.executor import records
from gateway.executor.getters import columns_read, gives_its_parent
from gateway.executor.inputs import SIZE, FieldInput, FieldValue, Inputs
from gateway.executor.outputs import Output, output_of
from gateway.executor.plan import Compiled, Selection, Step
from gateway.policy.bindings import Binding, definition, rule_of
from gateway.policy.joints.scalars import graphql_class
from permissions.checks import CHECKS
from permissions.rule import Rule
from schema.kit.fields import GlobalId, Link, Read, Related
from schema.kit.relay import Paged, PagedByArguments

# What is past these starts a statement of its own, so no statement is large or slow to plan.
MOST_SUBQUERIES = 20
_MOST_FIELDS = 500
_DECLARED = (Read, Link, Related, Paged, PagedByArguments)
_OF_A_CONNECTION = {"edges", "nodes", "pageInfo", "totalCount"}


class Plan(NamedTuple):
    sql: str
    parameters: list[Hashable]
    step: Step
    """Its parents are the statement's rows."""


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
        return Plan(*read.finish(), replace(step, compiled=compiled))

    async def _selection(self, step: Step, kind: Any, parent: Projection) -> Selection:
        selection = self._inputs.operation.below(step, kind)
        self._fields += len(selection.steps)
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
            compiled = await self._declared(step, binding, parent, verdict)
        if compiled is None:
            parent.expose()
            return step
        if rule and verdict:
            assert compiled.compiled
            guarded = records.guarded(
                compiled.compiled.values, parent.slot(verdict), policy or rule
            )
            compiled.compiled = replace(compiled.compiled, values=guarded, final=False)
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
        name = None if source.get else definition(binding.field).python_name
        column = name if name in table.column_names else None
        slot: int | None = None
        if get is id_of_row:
            slot = parent.global_id(table.model.__name__, "id")
        elif isinstance(source, GlobalId) and _are_columns(parent, source.key):
            slot = parent.global_id(source.table.model.__name__, str(source.key))
        elif column and table.python_type(column) is datetime and _named(step, "DateTime"):
            slot = parent.time_text(column)
        elif column and table.python_type(column) is str and _named(step, "String"):
            slot = parent.column(column)
        if slot is not None:
            compiled = Compiled(records.column(itemgetter(slot)), final=True)
            return replace(step, output=_TEXT[step.output.required], compiled=compiled)
        unchecked = binding.result_rule is not None
        if column and not unchecked:
            values = records.decoded(table.codec(column), parent.column(column))
            return replace(step, compiled=Compiled(values))
        if (
            isinstance(kind, GraphQLObjectType)
            and not unchecked
            and gives_its_parent(get)
            and self._fields < _MOST_FIELDS
        ):
            below = await self._selection(step, kind, parent)
            return replace(step, compiled=Compiled(records.themselves, below=below))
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
        row = parent.below(table, fixed)
        return await self._object(step, kind, parent, row, lambda: row.by_id(fixed), verdict)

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
        if relation.table is None:
            self._subqueries += 1
            # An enum is shown by its value, which is all that the loaders have of it too.
            kind = graphql_class(step.output.type) if is_scalar_type(step.output.type) else str
            codec, value = codec_for(kind), value_sql(relation.sql, typed)
            slot = parent.child(unless_null(own, codec.sql.format(value)), verdict)
            return Compiled(records.decoded(codec, slot))
        row = parent.below(relation.table, {name: keys[name] for name in relation.fixed})
        if relation.many:
            return await self._list(
                step,
                parent,
                row,
                lambda: unless_null(own, row.by_relation(relation, typed)),
                verdict,
            )
        return await self._object(
            step,
            step.output.type,
            parent,
            row,
            lambda: unless_null(own, row.by_relation(relation, typed)),
            verdict,
        )

    async def _object(
        self,
        step: Step,
        kind: Any,
        parent: Projection,
        row: Projection,
        sql: Callable[[], str],
        verdict: str | None,
    ) -> Compiled:
        self._subqueries += 1
        policy, unchecked = _type_rule(kind, row)
        if policy:
            row.guard(policy)
        if unchecked and CHECKS[unchecked].about:
            row.expose()
        below = await self._selection(step, kind, row)
        values = records.rows(parent.child(sql(), verdict), row.row_class(), policy)
        return Compiled(values, below=below, unchecked=bool(unchecked))

    async def _list(
        self,
        step: Step,
        parent: Projection,
        row: Projection,
        sql: Callable[[], str],
        verdict: str | None,
    ) -> Compiled:
        """Unlike a page, such a list shows an error in the place of a row that is denied."""
        self._subqueries += 1
        kind: Any = get_named_type(step.output.type)
        if rule := rule_of(kind):
            row.expose()
        below = await self._selection(step, kind, row)
        values = records.lists(parent.child(sql(), verdict), row.row_class())
        return Compiled(values, below=below, unchecked=bool(rule))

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
        selected: set[str] = set()

        async def part(one: Step) -> Step:
            """A field of the connection or of an edge. Those that give nodes read the records."""
            name = one.nodes[0].name.value
            selected.add(name)
            if one.binding is None or not one.binding.get or name not in ("nodes", "edges", "node"):
                return one
            kind = get_named_type(one.binding.field.type)
            if name == "edges":
                below = await parts_of(one, kind)
            else:
                below = await self._selection(one, kind, page.rows)
            values = records.got_by(one.binding.get)
            return replace(
                one, compiled=Compiled(values, below=below, unchecked=unchecked and name != "edges")
            )

        async def parts_of(one: Step, kind: Any) -> Selection:
            selection = self._inputs.operation.below(one, kind)
            return Selection(selection.keys, [await part(inner) for inner in selection.steps])

        below = await parts_of(step, step.output.type)
        slots = records.PageSlots()
        if selected & {"cursor", "pageInfo"}:
            slots.positions, slots.first_key = (
                page.positions(),
                parent.slot(next(iter(keys.values())).sql),
            )
        if selected & {"nodes", "edges", "pageInfo"}:
            size = read.parameter(FieldValue(step, SIZE), "int")
            slots.rows = parent.child(page.rows_sql(shape, size, "pageInfo" in selected), verdict)
        if "totalCount" in selected:
            self._subqueries += 1
            slots.count = parent.child(page.count_sql(), verdict)
        return Compiled(records.pages(step, slots, page.rows.row_class()), below=below)


_TEXT: dict[bool, Output] = {
    False: output_of(GraphQLString),
    True: output_of(GraphQLNonNull(GraphQLString)),
}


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


def _named(step: Step, scalar: str) -> bool:
    return getattr(step.output.type, "name", None) == scalar
