"""What one request gives to its compiled statements: the fields' arguments, and the viewer."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from graphql import GraphQLError

from core.errors import ApiError
from datasources.byte_budget import BudgetValue, ByteBudget
from datasources.listing import Listing, PageShape
from datasources.nesting import AskerValue
from gateway.executor.plan import Executable, Step
from gateway.executor.texts import Alias
from gateway.policy.inputs import read_arguments
from permissions.row_rules import asker_values
from permissions.rule import Rule, Verdict
from resolvers.context import Context
from resolvers.paging import PageRequest, page_request
from schema.kit.fields import Related
from schema.kit.keys import Column, KeySource, shared_value
from schema.kit.relay import PAGE_ARGUMENTS, Paged, PagedByArguments

# A statement is planned for the first of these that holds its page, with a row to look ahead.
_PLANNED_ROWS = (6, 21, 51, 101)


@dataclass(slots=True)
class FieldInput:
    """The keys of one field's listing or relation."""

    values: dict[str, Any]
    """Those that this request gives, with a page's size and the positions of its cursors."""
    columns: dict[str, str] = field(default_factory=dict)
    """Those that are columns of the parent."""
    listing: Listing[Any] | None = None
    request: PageRequest = field(default_factory=PageRequest)
    page: PageShape | None = None

    def set_page(
        self, ctx: Context, listing: Listing[Any], request: PageRequest, parent: object
    ) -> bool:
        """False if a cursor is not from the list whose first key is `parent`."""
        if (bounds := request.bounds(ctx.services.keys, listing, parent)) is None:
            return False
        after, before = bounds
        for name, position in (("after", after), ("before", before)):
            if position:
                self.values.update(zip(listing.cursor_keys(name), position, strict=True))
        self.values[SIZE] = request.size
        limit = next(rows for rows in _PLANNED_ROWS if rows > request.size)
        self.listing, self.request = listing, request
        self.page = PageShape(limit, request.backward, bool(after), bool(before))
        return True


SIZE = "page size"


class FieldValue(NamedTuple):
    """A parameter that stands for one of a field's `values`."""

    step: Step
    name: str


class Inputs:
    """Lives for one run of the executor."""

    def __init__(self, operation: Executable, ctx: Context, budget: ByteBudget) -> None:
        self.operation = operation
        self.budget = budget
        self.ctx = ctx
        self.fields: dict[Step, FieldInput | None] = {}
        """None for a field that is left to the loaders, which then report what is wrong with it."""
        self.verdicts: dict[Rule, Verdict] = {}
        """Those of the rules that look at the viewer alone."""
        self._asker = asker_values(ctx.viewer, ctx.services.clock)

    async def read_field(self, step: Step, top_key: object) -> Hashable:
        """Returns all that the SQL depends on. `top_key` is the statement's first key."""
        try:
            given = self.fields[step] = await self._field(step, top_key)
        except (ApiError, GraphQLError):
            given = self.fields[step] = None
        return given and (given.listing, given.page)

    async def read_rule(self, rule: Rule) -> None:
        if rule not in self.verdicts:
            (self.verdicts[rule],) = await self.ctx.verdicts(rule, [None])

    async def keywords(self, step: Step) -> dict[str, Any]:
        assert step.binding
        arguments = self.operation.arguments(step)
        return await read_arguments(self.ctx, step.binding, arguments) if arguments else {}

    def parameter(self, wanted: Hashable) -> Any:
        if isinstance(wanted, FieldValue):
            given = self.fields[wanted.step]
            assert given
            return given.values[wanted.name]
        if isinstance(wanted, AskerValue):
            return self._asker(wanted)
        if isinstance(wanted, BudgetValue):
            return getattr(self.budget, wanted.name)
        if isinstance(wanted, Alias):
            return wanted.name
        assert isinstance(wanted, Rule)
        return int(self.verdicts[wanted] is not None)

    async def _field(self, step: Step, top_key: object) -> FieldInput | None:
        assert step.binding
        source, keywords = step.binding.source, await self.keywords(step)
        if isinstance(source, Related):
            return self._keys(source.keys, keywords)
        assert isinstance(source, Paged | PagedByArguments)
        request = page_request(*[keywords.pop(name, None) for name in PAGE_ARGUMENTS])
        listing, keys = source.chosen(keywords)
        given = self._keys(keys, keywords)
        # A cursor is sealed with its list's first key, so that must be known before the statement.
        parent = given.values.get(next(iter(keys)), top_key)
        return given if given.set_page(self.ctx, listing, request, parent) else None

    def _keys(self, keys: Mapping[str, KeySource], keywords: Mapping[str, Any]) -> FieldInput:
        given = FieldInput({})
        for name, source in keys.items():
            if isinstance(source, Column):
                given.columns[name] = source.name
            else:
                given.values[name] = shared_value(self.ctx, source, keywords)
        return given
