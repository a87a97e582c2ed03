"""Runs each field once for all the objects of its level.

Values travel as columns. A field turns a column of parents into a column of results, and the
columns of an object's fields are zipped into its rows. A path is worked out only for an error.
"""

import asyncio
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from types import NoneType
from typing import Any

import orjson
from graphql import (
    GraphQLError,
    GraphQLObjectType,
    GraphQLResolveInfo,
    Undefined,
    located_error,
)
from graphql.execution import ExecutionResult
from graphql.pyutils import Path, is_awaitable, is_iterable
from graphql.type import GraphQLResolveInfoHelpers

from core.errors import ApiError, Code, Reason
from datasources.byte_budget import BUDGET
from gateway.executor.compiled import STARTS, Compiler, Fetched
from gateway.executor.inputs import Inputs
from gateway.executor.introspection import Introspection
from gateway.executor.outputs import Column, Output
from gateway.executor.plan import Executable, Selection, Step
from gateway.executor.waiting import Soon, ready, then, together
from gateway.policy.bindings import Binding
from gateway.policy.fields import read_all, resolve_field, under_type_rules
from resolvers.context import Context

Where = Callable[[int], Path | None]
"""The path of a column's nth value."""

_BUBBLING: Any = object()
"""Stands for a failed non-null value, until a nullable place above it becomes null."""

# A field of so many objects takes a millisecond or more, so others get time between fields.
_LONG_COLUMN, _PAUSE_SECONDS = 4_000, 0.002

_HELPERS = GraphQLResolveInfoHelpers(lambda work: asyncio.gather(*work), lambda work: None)


async def execute(
    operation: Executable, ctx: Context, field: Step | None, value: Any
) -> ExecutionResult:
    run = _Run(operation, ctx)
    if field:
        column = run.complete(field, field.output, [value], _below(lambda _: None, field))
        soon = then(column, lambda done: run.rows([field.key], [done], 1))
    else:
        try:
            selection = operation.root()
        except GraphQLError as error:
            return ExecutionResult(None, [error])
        soon = run.select(selection, [None], lambda _: None)
    (data,) = await ready(soon)
    return ExecutionResult(None if data is _BUBBLING else data, run.errors + run.left_out or None)


async def execute_events(
    operation: Executable, ctx: Context, field: Step, events: Sequence[Any]
) -> list[ExecutionResult]:
    run = _Run(operation, ctx, len(events))
    # The roots are equal, so an error's event is found by the identity of its path's root.
    roots = [Path(None, field.key, field.parent_type.name) for _ in events]
    column = await ready(run.complete(field, field.output, list(events), roots.__getitem__))
    errors: dict[int, list[GraphQLError]] = defaultdict(list)
    for error, path in zip(run.errors, run.error_paths, strict=True):
        while path and path.prev:
            path = path.prev
        errors[id(path)].append(error)
    return [
        ExecutionResult(
            None if value is _BUBBLING else {field.key: value},
            errors[id(root)] + run.left_out or None,
        )
        for value, root in zip(column, roots, strict=True)
    ]


def _below(where: Where, step: Step) -> Where:
    return lambda n: Path(where(n), step.key, step.parent_type.name)


class _Run:
    def __init__(self, operation: Executable, ctx: Context, results: int = 1) -> None:
        self.errors: list[GraphQLError] = []
        self.left_out: list[GraphQLError] = []
        """The error that stands for those past the limit."""
        self._max_errors = ctx.services.settings.max_errors * results
        self.error_paths: list[Path | None] = []
        self._operation = operation
        self._ctx = ctx
        self._compiler: Compiler | None = None
        budget = BUDGET.get()
        assert budget
        self._budget = budget

    def select(self, selection: Selection, parents: Column, where: Where) -> Soon:
        if len(parents) >= _LONG_COLUMN:
            return self._select_in_steps(selection, parents, where)
        columns = [self._field(step, parents, _below(where, step)) for step in selection.steps]
        soon = together(self._ctx.reads, columns)
        return then(soon, lambda done: self.rows(selection.keys, done, len(parents)))

    async def _select_in_steps(self, selection: Selection, parents: Column, where: Where) -> Column:
        """One turn of the loop would not do as a pause, since a small request needs several."""
        columns = []
        for step in selection.steps:
            await asyncio.sleep(_PAUSE_SECONDS)
            columns.append(self._field(step, parents, _below(where, step)))
        done = await ready(together(self._ctx.reads, columns))
        await asyncio.sleep(_PAUSE_SECONDS)
        return self.rows(selection.keys, done, len(parents))

    def rows(self, keys: Sequence[str], columns: list[Column], count: int) -> Column:
        self._budget.spend(count * sum(map(len, keys)))
        rows = _row_builder(len(keys))(*keys, *columns) if keys else [{} for _ in range(count)]
        if self.errors:
            return [_BUBBLING if _BUBBLING in row.values() else row for row in rows]
        return rows

    def _field(self, step: Step, parents: Column, where: Where) -> Soon:
        binding = step.binding
        if binding is None:
            if step.nodes[0].selection_set:
                return self._introspect(step, len(parents), where)
            return [step.parent_type.name] * len(parents)
        if compiled := step.compiled:
            assert self._compiler
            values = compiled.values(self._compiler.inputs, parents)
            if compiled.final and not (step.output.required and None in values):
                self._budget.spend_on(values)
                return values
            if compiled.unchecked:
                return self._under_type_rules(step, values, where)
            return self.complete(step, step.output, values, where)
        if binding.plain and binding.get:
            return self.complete(step, step.output, read_all(binding.get, parents), where)
        return self._resolve(step, parents, where)

    async def _introspect(self, step: Step, count: int, where: Where) -> Column:
        ctx = self._ctx
        answer = await ctx.services.part(Introspection).answer(self._operation, ctx, step)
        if isinstance(answer, GraphQLError):
            return await ready(self.complete(step, step.output, [answer] * count, where))
        self._budget.spend(len(answer) * count)
        return [orjson.Fragment(answer)] * count

    async def _resolve(self, step: Step, parents: Column, where: Where) -> Column:
        binding, ctx = step.binding, self._ctx
        assert binding
        try:
            if (
                isinstance(binding.source, STARTS)
                and not ctx.shares_reads
                and (fetched := await self._fetch(step, binding, parents))
            ):
                step, values = fetched
                if step.compiled and step.compiled.unchecked:
                    return await self._under_type_rules(step, values, where)
            else:
                arguments = self._operation.arguments(step)
                values = await resolve_field(
                    ctx, binding, parents, arguments, lambda n: self._info(step, where(n))
                )
        except Exception as error:
            values = [error] * len(parents)
        return await ready(self.complete(step, step.output, values, where))

    async def _fetch(self, step: Step, binding: Binding, parents: Column) -> Fetched | None:
        """The field's values from a compiled statement, for the parents that its rule admits."""
        self._compiler = self._compiler or Compiler(
            Inputs(self._operation, self._ctx, self._budget)
        )
        denials = await self._ctx.verdicts(binding.rule, parents) if binding.rule else ()
        if not any(denials):
            return await self._compiler.fetch(step, binding, parents)
        places = [n for n, denial in enumerate(denials) if denial is None]
        admitted = [parents[n] for n in places]
        fetched = await self._compiler.fetch(step, binding, admitted) if places else (step, [])
        return fetched and (fetched[0], _scatter(list(denials), places, fetched[1]))

    async def _under_type_rules(self, step: Step, values: Column, where: Where) -> Column:
        assert step.binding
        try:
            values = await under_type_rules(
                self._ctx, step.binding, values, step.binding.list_depth
            )
        except Exception as error:
            values = [error] * len(values)
        return await ready(self.complete(step, step.output, values, where))

    def complete(self, step: Step, output: Output, values: Column, where: Where) -> Soon:
        if output.long:
            self._budget.spend_on(values)
        if output.coerce_all and (coerced := output.coerce_all(values)) is not None:
            return coerced
        odd = (NoneType, type(Undefined), Exception)
        if not any(issubclass(kind, odd) for kind in set(map(type, values))):
            soon = self._present(step, output, values, where)
        else:
            results: Column = [None] * len(values)
            present = []
            for n, value in enumerate(values):
                if not isinstance(value, odd):
                    present.append(n)
                elif isinstance(value, Exception):
                    results[n] = self._fail(step, value, where, n)
                elif output.required:
                    problem = TypeError(f"{step.key} of {step.parent_type} cannot be null.")
                    results[n] = self._fail(step, problem, where, n)
            rest = self._present(step, output, *_some(values, where, present)) if present else []
            soon = then(rest, lambda done: _scatter(results, present, done))
        return soon if output.required else then(soon, self._stop_bubbling)

    def _present(self, step: Step, output: Output, values: Column, where: Where) -> Soon:
        """Completes values of which none is null or an error."""
        if output.item:
            return self._lists(step, output.item, values, where)
        if output.coerce_all:
            return [self._leaf(step, output, value, where, n) for n, value in enumerate(values)]
        if isinstance(output.type, GraphQLObjectType):
            return self._objects(step, output.type, values, where)
        api = self._operation.api
        results: Column = [None] * len(values)
        groups: dict[GraphQLObjectType, list[int]] = defaultdict(list)
        for n, value in enumerate(values):
            kind = api.type_of(value)
            if kind and api.schema.is_sub_type(output.type, kind):
                groups[kind].append(n)
            else:
                results[n] = self._fail(step, TypeError(f"Not a {output.type}."), where, n)
        parts = [self._objects(step, k, *_some(values, where, some)) for k, some in groups.items()]
        places = list(chain.from_iterable(groups.values()))
        soon = together(self._ctx.reads, parts)
        return then(soon, lambda done: _scatter(results, places, list(chain.from_iterable(done))))

    def _objects(self, step: Step, kind: GraphQLObjectType, values: Column, where: Where) -> Soon:
        try:
            selection = (step.compiled and step.compiled.below) or self._operation.below(step, kind)
        except GraphQLError as error:
            return [self._fail(step, error, where, n) for n in range(len(values))]
        return self.select(selection, values, where)

    def _lists(self, step: Step, item: Output, values: Column, where: Where) -> Soon:
        """The items of all the lists are one column."""
        lists = [v if type(v) is list else list(v) if is_iterable(v) else None for v in values]
        if None in lists:
            checked = [TypeError("Not a list.") if one is None else one for one in lists]
            return self.complete(step, Output(None, True, item, None), checked, where)
        starts = list(accumulate(map(len, lists), initial=0))  # type: ignore[arg-type]

        def item_path(n: int) -> Path:
            owner = bisect_right(starts, n) - 1
            return Path(where(owner), n - starts[owner], None)

        def split(items: Column) -> Column:
            parts = [items[start:end] for start, end in pairwise(starts)]
            return [_BUBBLING if _BUBBLING in p else p for p in parts] if self.errors else parts

        flat: Column = list(chain.from_iterable(lists))  # type: ignore[arg-type]
        return then(self.complete(step, item, flat, item_path) if flat else [], split)

    def _leaf(self, step: Step, output: Output, value: Any, where: Where, n: int) -> Any:
        try:
            coerced = output.type.coerce_output_value(value)
            if coerced is None or coerced is Undefined:
                raise TypeError(f"{output.type} gave no value.")
        except Exception as error:
            return self._fail(step, error, where, n)
        return coerced

    def _fail(self, step: Step, error: Exception, where: Where, n: int) -> Any:
        """An error takes a hundred times the work and the memory of a value, so few are kept."""
        if len(self.errors) < self._max_errors:
            path = where(n)
            self.errors.append(located_error(error, step.nodes, path.as_list() if path else None))
            self.error_paths.append(path)
        elif not self.left_out:
            limit = self._ctx.services.settings.max_errors
            reason = Reason(
                "TOO_MANY_ERRORS", "More fields failed. Only {limit:,} are listed.", limit=limit
            )
            self.left_out = [located_error(ApiError(Code.QUERY_TOO_COMPLEX, reason, limit=limit))]
        return _BUBBLING

    def _stop_bubbling(self, column: Column) -> Column:
        return [None if v is _BUBBLING else v for v in column] if self.errors else column

    def _info(self, step: Step, path: Any) -> GraphQLResolveInfo[Context]:
        """For an ordinary resolver."""
        assert step.binding
        operation = self._operation
        return GraphQLResolveInfo(
            field_name=step.nodes[0].name.value,
            field_nodes=step.nodes,
            return_type=step.binding.field.type,
            parent_type=step.parent_type,
            path=path,
            schema=operation.api.schema,
            fragments=operation.document.fragments,
            root_value=None,
            operation=operation.node,
            variable_values=operation.variables,
            context=self._ctx,
            is_awaitable=is_awaitable,
            abort_signal=None,
            async_helpers=_HELPERS,
        )


def _some(values: Column, where: Where, places: Sequence[int]) -> tuple[Column, Where]:
    return [values[n] for n in places], lambda n: where(places[n])


def _scatter(results: Column, places: Sequence[int], values: Column) -> Column:
    for n, value in zip(places, values, strict=True):
        results[n] = value
    return results


@lru_cache(maxsize=256)
def _row_builder(width: int) -> Callable[..., Column]:
    """Takes the keys and then the columns. A dict display is twice as quick as filling each key."""
    keys, columns, values = (
        [f"{kind}{n}" for n in range(width)] for kind in ("key", "column", "value")
    )
    items = ", ".join(f"{key}: {value}" for key, value in zip(keys, values, strict=True))
    rows = f"[{{{items}}} for {', '.join(values)}, in zip({', '.join(columns)}, strict=True)]"
    build: Callable[..., Column] = eval(f"lambda {', '.join(keys + columns)}: {rows}")
    return build
