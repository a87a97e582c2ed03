"""Seeded, valid operations over the whole schema, with ids that exist."""

from collections import defaultdict
from itertools import count

from graphql import (
    GraphQLEnumType,
    GraphQLInputObjectType,
    GraphQLList,
    GraphQLNonNull,
    GraphQLUnionType,
    Undefined,
    get_named_type,
    is_abstract_type,
    is_leaf_type,
    is_required_argument,
    value_to_literal,
)
from graphql import print_ast as printed

from core.errors import ApiError, UserError
from core.ids import id_of_row
from datasources.reads import Reads
from gateway.policy.bindings import shape_of
from gateway.policy.inputs import subject_input
from permissions.checks import verdicts
from permissions.viewer import identify_all, token_digest

_SAMPLES = {
    "Boolean": [True, False],
    "Int": [1, 2, 3, 7, 30, 2026],
    "Float": [0.5, 1.0, 37.5],
    "Date": ["2026-03-01"],
    "DateTime": ["2026-03-01T09:00:00+09:00"],
    "ID": ["User_" + "0" * 32],
    "String": ["a", "모임", "1234", "#3366ff", "a@example.com", "https://example.com", "글 " * 25],
}


class World:
    """The rows and the people of a database, and who may use which root field on what."""

    @classmethod
    async def read(cls, moim, api):
        world = cls()
        world.api, world.moim = api, moim
        tables = {shape_of(kind).table for kind in api.objects} - {None}
        world.rows = defaultdict(list)
        for table in tables:
            # In the order of writing, which unlike random ids is the same in every run.
            written = f"(SELECT ctid FROM {table.name} stored WHERE stored.id = t.id)"
            for order in (f"{written} LIMIT 5", f"{written} DESC LIMIT 3"):
                world.rows[table] += await table.select(moim.database, f"TRUE ORDER BY {order}")
        world.ids = [id_of_row(r) for t in sorted(tables, key=_name) for r in world.rows[t]]
        return world

    async def admitted(self, binding):
        """Each (client, subject) that the field's rules let in."""
        reads = Reads(self.moim.database, self.moim.clock)
        clients = list(self.moim.personas.values())
        viewers = await identify_all(reads, [c.token and token_digest(c.token) for c in clients])
        _, subject = subject_input(binding) or (None, None)
        rows = self.rows[subject.accepts.table] if subject else [None]
        if subject:
            rows = [
                r for r in await reads.many(subject.accepts.table.by_id, [r.id for r in rows]) if r
            ]
        found = [
            (client, viewer, row)
            for client, viewer in zip(clients, viewers, strict=True)
            if not isinstance(viewer, ApiError)
            for row in rows
        ]
        seen = subject and not subject.accepts.unseen and subject.type_rule
        for rule in filter(None, (seen, binding.rule)):
            denials = await verdicts(reads, rule, [one[1:] for one in found])
            found = [one for one, denial in zip(found, denials, strict=True) if not denial]
        return [(client, row) for client, _, row in found]


def _name(table):
    return table.model.__name__


class Generator:
    """Writes one document, with aliases, fragments, repeated fields, directives and variables."""

    optional = 0.2
    """The share of optional inputs that it gives."""
    most_items = 3

    def __init__(self, world, random, subject=None, depth=4):
        self.world, self.random, self.subject, self.depth = world, random, subject, depth
        self.variables, self._declared, self._fragments = {}, [], []
        self._numbers = count()
        self._arguments = {}
        self._aliases = 0

    def document(self, kind, name):
        root = getattr(self.world.api.schema, f"{kind}_type")
        body = self._field(root, name, self.depth, aliased=False)
        declared = f"({', '.join(self._declared)})" if self._declared else ""
        return "\n".join([f"{kind}{declared} {{ {body} }}", *self._fragments])

    def scalar(self, kind, one):
        """A value that the input's own check accepts, if one of the samples is."""
        fitting = [v for v in _SAMPLES[kind.name] if _accepts(one.accepts.check, v)]
        return self.random.choice(fitting or _SAMPLES[kind.name])

    def _selections(self, kind, depth):
        random, schema = self.random, self.world.api.schema
        parts = ["__typename"] if random.random() < 0.3 else []
        names = [] if isinstance(kind, GraphQLUnionType) else list(kind.fields)
        names = [n for n in names if depth > 0 or is_leaf_type(get_named_type(kind.fields[n].type))]
        chosen = random.choices(names, k=random.randint(2, 5)) if names else []
        chosen += [name for name in ("nodes",) if name in names]
        for name in chosen:
            text = self._field(kind, name, depth, directive=self._directive())
            parts.append(self._fragment(kind, text) if random.random() < 0.2 else text)
        if is_abstract_type(kind):
            inner = list(schema.get_possible_types(kind))
            wanted = [one for one in inner if one.name in map(_type_in, self._used_ids())]
            for one in dict.fromkeys(wanted[:2] + random.sample(inner, min(4, len(inner)))):
                # Two types may give one field name different types, unless aliases part them.
                if self._aliases < 25:
                    name = random.choice(list(one.fields))
                    parts.append(self._fragment(one, self._field(one, name, depth, aliased=True)))
        return "{ " + " ".join(parts or ["__typename"]) + " }"

    def _field(self, parent, name, depth, aliased=None, directive=""):
        field = parent.fields[name]
        alias = ""
        if aliased or (aliased is None and self._aliases < 15 and self.random.random() < 0.1):
            self._aliases += 1
            alias = f"a{next(self._numbers)}: "
        key = (parent, name)
        # Fields that merge must have the same arguments.
        if key not in self._arguments:
            self._arguments[key] = self._written_arguments(parent, name)
        kind = get_named_type(field.type)
        free = kind.name.endswith(("Connection", "Edge", "Payload"))
        below = "" if is_leaf_type(kind) else self._selections(kind, depth - (not free))
        return f"{alias}{name}{self._arguments[key]}{directive} {below}"

    def _fragment(self, kind, text):
        if self.random.random() < 0.5:
            return f"... on {kind.name}{self._directive()} {{ {text} }}"
        name = f"F{next(self._numbers)}"
        self._fragments.append(f"fragment {name} on {kind.name} {{ {text} }}")
        return f"...{name}{self._directive()}"

    def _directive(self):
        if self.random.random() > 0.1:
            return ""
        boolean = GraphQLNonNull(self.world.api.schema.type_map["Boolean"])
        value = self._written(self.random.random() < 0.5, boolean)
        return f" @{self.random.choice(['skip', 'include'])}(if: {value})"

    def _written_arguments(self, parent, name):
        api, arguments = self.world.api, parent.fields[name].args
        owner = api.schema.get_possible_types(parent)[0] if is_abstract_type(parent) else parent
        given = self.inputs(arguments, api.bindings[owner.name][name].inputs)
        if "first" in arguments and "before" in arguments:
            given = {
                k: v for k, v in given.items() if k not in ("first", "last", "after", "before")
            }
            given[self.random.choice(["first", "first", "last"])] = self.random.randint(1, 3)
        parts = [f"{key}: {self._written(v, arguments[key].type)}" for key, v in given.items()]
        return f"({', '.join(parts)})" if parts else ""

    def inputs(self, elements, inputs):
        return {
            name: self.value(element.type, inputs[name])
            for name, element in elements.items()
            if is_required_argument(element) or self.random.random() < self.optional
        }

    def value(self, kind, one):
        random = self.random
        if isinstance(kind, GraphQLNonNull):
            return self.value(kind.of_type, one)
        if isinstance(kind, GraphQLList):
            return [
                self.value(kind.of_type, one) for _ in range(random.randint(1, self.most_items))
            ]
        if isinstance(kind, GraphQLInputObjectType):
            return self.inputs(kind.fields, one.fields)
        if isinstance(kind, GraphQLEnumType):
            return random.choice(list(kind.values))
        if one.accepts.subject and self.subject:
            return id_of_row(self.subject)
        if rows := self.world.rows.get(one.accepts.table):
            return id_of_row(random.choice(rows))
        if kind.name == "ID" and not one.accepts.upload:
            self._arguments.setdefault("ids", []).append(found := random.choice(self.world.ids))
            return found
        return self.scalar(kind, one)

    def _used_ids(self):
        return self._arguments.get("ids", [])

    def _written(self, value, kind):
        """As a literal, a variable, or a variable's default."""
        node = value_to_literal(value, kind)
        way = self.random.randrange(3) if node not in (None, Undefined) else 1
        if way == 0:
            return printed(node)
        name = f"v{next(self._numbers)}"
        self._declared.append(f"${name}: {kind}" + (f" = {printed(node)}" if way == 2 else ""))
        if way == 1:
            self.variables[name] = value
        return f"${name}"


def _type_in(global_id):
    return global_id.partition("_")[0]


def _accepts(check, value):
    try:
        return check is None or check(value) is not None
    except (UserError, ApiError):
        return False
