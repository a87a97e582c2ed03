"""Depth, aliases and cost of an operation, through its fragments and variables."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from graphql import (
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLNamedType,
    InlineFragmentNode,
    IntValueNode,
    ListValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    VariableNode,
    get_named_type,
)

from core.errors import ApiError, Code, Reason
from core.pages import DEFAULT_PAGE, MAX_PAGE
from core.settings import Settings

if TYPE_CHECKING:  # The contract tools measure without loading the server.
    from gateway.policy.bindings import Api, Binding

# Fixed, so that GraphiQL's query stays at about a quarter of the default limit as the schema grows.
_INTROSPECTION_LISTS = {"types": 40, "fields": 3, "possibleTypes": 2}
_LONGEST_LIST = 1_000
_COSTLY_FIELD, _COSTLY_OPERATION = 100, 10_000


class Size(NamedTuple):
    depth: int = 0
    aliases: int = 0
    cost: int = 0
    heaviest: int = 0
    """The greatest weight of any one field."""

    @property
    def costly(self) -> bool:
        return self.heaviest >= _COSTLY_FIELD or self.cost >= _COSTLY_OPERATION


class Measure:
    """What a request can have too much of."""

    DEPTH = Reason("QUERY_TOO_DEEP", "The depth")
    ALIASES = Reason("TOO_MANY_ALIASES", "The number of aliases")
    COST = Reason("QUERY_TOO_COSTLY", "The cost")
    VARIABLE_VALUES = Reason("TOO_MANY_VARIABLE_VALUES", "The number of values in variables")
    DOCUMENT_LENGTH = Reason("DOCUMENT_TOO_LONG", "The length of the document")
    TOKENS = Reason("TOO_MANY_TOKENS", "The number of tokens")
    OPERATIONS = Reason("TOO_MANY_OPERATIONS", "The number of operations")
    NAME_LENGTH = Reason("NAME_TOO_LONG", "The length of a name")
    FIELD_REPEATS = Reason("FIELD_REPEATED_TOO_OFTEN", "The number of repeats of a field")
    INTROSPECTION = Reason("INTROSPECTION_TOO_LARGE", "The size in bytes of the introspection")


def too_complex(what: Reason, limit: int, found: int | None = None) -> ApiError:
    """`what` is a `Measure`, and gives the error its reason."""
    message = what.within("{message} is over the limit of {limit:,}.", limit=limit)
    if found is not None:
        found = min(found, 10**12)
        message = what.within(
            "{message} ({found:,}) is over the limit of {limit:,}.", limit=limit, found=found
        )
    return ApiError(Code.QUERY_TOO_COMPLEX, message, limit=limit)


def enforce(size: Size, settings: Settings) -> None:
    if size.depth > settings.max_depth:
        raise too_complex(Measure.DEPTH, settings.max_depth, size.depth)
    if size.aliases > settings.max_aliases:
        raise too_complex(Measure.ALIASES, settings.max_aliases, size.aliases)
    if size.cost > settings.max_cost:
        raise too_complex(Measure.COST, settings.max_cost, size.cost)


def check_variables(variables: Mapping[str, Any], limit: int) -> int:
    """Counts the values before they are coerced, which takes far longer than parsing did."""
    values = list(variables.values())
    for value in values:
        if isinstance(value, (dict, list)):
            values += value.values() if isinstance(value, dict) else value
        if len(values) > limit:
            raise too_complex(Measure.VARIABLE_VALUES, limit)
    return len(values)


def amounts(variables: Mapping[str, Any]) -> list[tuple[str, int]]:
    """All that an operation's size takes from its variables."""
    return [
        (name, len(value) if isinstance(value, list) else value)
        for name, value in variables.items()
        if isinstance(value, (int, list))
    ]


def _weight(node: FieldNode, binding: "Binding") -> int:
    """An argument counts once it is written, whatever its value."""
    when = binding.cost.when
    if when and not any(one.name.value in when for one in node.arguments or ()):
        return 1
    return binding.cost.weight


class Meter:
    """An upper bound: skipped fields and every branch of an interface count.

    Each fragment is measured once for each page size, so nesting them cannot blow it up.
    """

    def __init__(
        self,
        api: "Api",
        fragments: Mapping[str, FragmentDefinitionNode],
        variables: Mapping[str, Any],
    ) -> None:
        self._api = api
        self._fragments = fragments
        self._variables = variables
        self._measured: dict[tuple[str, int], Size] = {}

    def measure(self, operation: OperationDefinitionNode) -> Size:
        root = self._api.schema.get_root_type(operation.operation)
        return self._selections(operation.selection_set, root, 1)

    def _selections(self, selections: SelectionSetNode, parent: Any, page: int) -> Size:
        """`page` is the page size if `parent` is a connection."""
        depth = aliases = cost = heaviest = 0
        for node in selections.selections:
            if isinstance(node, FieldNode):
                size = self._field(node, parent, page)
            elif isinstance(node, InlineFragmentNode):
                size = self._selections(node.selection_set, self._condition(node) or parent, page)
            else:
                assert isinstance(node, FragmentSpreadNode)
                size = self._fragment(node.name.value, page)
            depth, aliases, cost = max(depth, size.depth), aliases + size.aliases, cost + size.cost
            heaviest = max(heaviest, size.heaviest)
        return Size(depth, aliases, cost, heaviest)

    def _fragment(self, name: str, page: int) -> Size:
        if (name, page) not in self._measured:
            fragment = self._fragments[name]
            size = self._selections(fragment.selection_set, self._condition(fragment), page)
            self._measured[name, page] = size
        return self._measured[name, page]

    def _condition(self, node: InlineFragmentNode | FragmentDefinitionNode) -> Any:
        return node.type_condition and self._api.schema.get_type(node.type_condition.name.value)

    def _field(self, node: FieldNode, parent: GraphQLNamedType, page: int) -> Size:
        name = node.name.value
        binding = self._binding(parent, name)
        inner = Size()
        if node.selection_set:
            field = self._api.schema.get_field(parent, name)  # type: ignore[arg-type]
            assert field
            kind = get_named_type(field.type)
            size = self._page_size(node) if kind.name.endswith("Connection") else 1
            inner = self._selections(node.selection_set, kind, size)
        if binding is None:
            times = _INTROSPECTION_LISTS.get(name, 1)
        elif binding.cost.sized_by:
            default = binding.field.args[binding.cost.sized_by].default
            times = self._amount(node, binding.cost.sized_by) or getattr(default, "value", 1)
        else:
            times = binding.cost.items or (page if binding.list_depth else 1)
        # `ofType` only unwraps a list or a non-null, and clients nest it deeply.
        step = 0 if binding is None and name == "ofType" else 1
        weight = _weight(node, binding) if binding else 1
        return Size(
            inner.depth + step,
            inner.aliases + bool(node.alias),
            weight + times * inner.cost,
            max(weight, inner.heaviest),
        )

    def _binding(self, parent: Any, name: str) -> "Binding | None":
        """None for introspection. An interface's field counts as that of its first type."""
        if parent.name.startswith("__") or name.startswith("__"):
            return None
        if parent.name not in self._api.bindings:
            parent = self._api.schema.get_possible_types(parent)[0]
        return self._api.bindings[parent.name][name]

    def _page_size(self, node: FieldNode) -> int:
        size = self._amount(node, "first") or self._amount(node, "last") or DEFAULT_PAGE
        return min(size, MAX_PAGE)

    def _amount(self, node: FieldNode, name: str) -> int:
        """A number argument's value, or a list argument's length. 0 if it is not given."""
        given = next((one.value for one in node.arguments or () if one.name.value == name), None)
        value: Any = 1 if given else None
        if isinstance(given, VariableNode):
            value = self._variables.get(given.name.value)
        elif isinstance(given, IntValueNode):
            value = int(given.value[:10])  # As an ID, it may have more digits than `int` takes.
        elif isinstance(given, ListValueNode):
            value = len(given.values)
        elif given is not None and given.kind == "null_value":
            value = None
        if value is None:
            return 0
        return max(1, min(len(value) if isinstance(value, list) else value, _LONGEST_LIST))
