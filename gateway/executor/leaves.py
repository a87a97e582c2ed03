"""How a compiled statement gives a scalar or an enum: in its record, and as text."""

from dataclasses import replace
from datetime import datetime
from operator import itemgetter

from graphql import GraphQLNonNull, GraphQLString, is_scalar_type

from core.ids import id_of_row
from datasources import json_text
from datasources.json_values import codec_for
from datasources.projections import ONCE, Projection, hex_digits, once, time_text
from gateway.executor import records, texts
from gateway.executor.getters import attribute_given
from gateway.executor.outputs import output_of
from gateway.executor.plan import Compiled, Step
from gateway.policy.bindings import Binding, definition
from gateway.policy.joints.scalars import graphql_class
from schema.kit.fields import GlobalId, NullWith, Read

_STRINGS = {False: output_of(GraphQLString), True: output_of(GraphQLNonNull(GraphQLString))}


def planned(step: Step, binding: Binding, source: Read, parent: Projection) -> Step | None:
    """For a field that shows one column. None for any other, which needs its getter."""
    level, table, get = parent.level, parent.level.table, source.get
    assert table
    if get is id_of_row:
        return _global_id(step, parent, table.model.__name__, "id")
    if isinstance(source, GlobalId) and source.key in (*table.column_names, "group_id"):
        return _global_id(step, parent, source.table.model.__name__, str(source.key))
    name = attribute_given(get) if get else definition(binding.field).python_name
    if isinstance(get, NullWith) and get.flag in table.column_names:
        name = get.column
    if name not in table.column_names or binding.result_rule:
        return None
    stored, sql = table.python_type(name), level.column(name).sql
    if isinstance(get, NullWith):
        sql = f"(CASE WHEN {level.column(get.flag).sql} IS NULL THEN {sql} END)"
    scalar = getattr(step.output.type, "name", None)
    if stored is datetime and scalar == "DateTime":
        return _string(step, parent, sql, time_text(sql), json_text.plain_string(time_text(sql)))
    if stored is str and scalar == "String":
        counted = parent.counted(sql, str)
        return _string(step, parent, sql, counted, json_text.string(counted))
    codec, text = table.codec(name), texts.of_leaf(step.output, stored, sql)
    values = records.decoded(codec, parent.slot(codec.sql.format(parent.counted(sql, stored))))
    text = text and json_text.nullable(text, sql, step.output.required)
    return replace(step, compiled=Compiled(values, text=text))


def of_value(step: Step, parent: Projection, sql: str, verdict: str | None) -> Compiled:
    """For a subquery that gives one value."""
    output = step.output
    # An enum is shown by its value, which is all that the loaders have of it too.
    kind = graphql_class(output.type) if is_scalar_type(output.type) else str
    codec = codec_for(kind)
    if kind is str and parent.repeated:
        sql = once(sql, parent.counted(f"{ONCE}::text", str))
    values = records.decoded(codec, parent.child(codec.sql.format(sql), verdict))
    if not (text := texts.of_leaf(output, kind, ONCE)):
        return Compiled(values)
    written = once(sql, json_text.nullable(text, ONCE, output.required).sql())
    return Compiled(values, text=json_text.Text([written]))


def _global_id(step: Step, parent: Projection, type_name: str, column: str) -> Step:
    key = parent.level.column(column).sql
    text = json_text.plain_string(hex_digits(key), f"{type_name}_")
    return _string(step, parent, key, f"'{type_name}_' || {hex_digits(key)}", text)


def _string(step: Step, parent: Projection, column: str, sql: str, text: json_text.Text) -> Step:
    """For a value that the record holds as it is shown. It is null where `column` is."""
    values, required = records.column(itemgetter(parent.slot(sql))), step.output.required
    compiled = Compiled(values, final=True, text=json_text.nullable(text, column, required))
    return replace(step, output=_STRINGS[required], compiled=compiled)
