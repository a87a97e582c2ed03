"""Root fields. Each takes its access directive as a required argument."""

import dataclasses
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import strawberry
from strawberry.annotation import StrawberryAnnotation
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_snake_case

from core.errors import UserErrorCode
from datasources.table import Table
from resolvers.context import Context
from schema.kit.directives import PUBLIC, Access, Directive
from schema.kit.fields import SOURCE, declared, field, object_type
from schema.kit.inputs import describe, subject, value

Call = Callable[..., Awaitable[Any]]
"""`(ctx, **arguments)` to the field's value, a mutation's outputs or a subscription's feed."""


@dataclass(frozen=True)
class Root:
    call: Call
    signs_in: bool = dataclasses.field(default=False, kw_only=True)
    """Whether it is a step of signing in, which a stale token must not stand in the way of."""


@dataclass(frozen=True)
class Lookup(Root):
    """A public query for the entity that its argument `id` names."""

    table: Table[Any] | None
    """None if it may be of any type."""


@dataclass(frozen=True)
class Mutate(Root):
    outputs: tuple[str, ...]
    """The payload's fields. The resolver returns one value for one, and a tuple for more."""
    ephemeral: bool
    stepwise: bool

    @property
    def in_transaction(self) -> bool:
        return not (self.ephemeral or self.stepwise)


@object_type()
class MessageParam:
    """A value that a message is about, such as a limit or a row number."""

    name: str = field("Its name.")
    value: str = field("Its value as text. A time is in RFC 3339.")


@object_type()
class UserError:
    """Something in a mutation's input that a person can put right. Nothing was changed."""

    code: UserErrorCode = field("What is wrong.")
    reason: str = field("The exact cause, as a stable name. docs/errors.md lists them.")
    params: list[MessageParam] = field("The values that go with the reason.")
    message: str = field("The same for people, in the language that the request asked for.")
    field: list[str] | None = field("The path to the input field at fault, if there is one.")


def root(
    call: Call,
    description: str,
    access: Access,
    *more: Directive,
    args: type | None = None,
    signs_in: bool = False,
) -> Any:
    """A field of Query or Subscription."""
    return declared(description, (access, *more), Root(call, signs_in=signs_in), args)


def lookup(table: Table[Any], description: str) -> Any:
    """A query for one entity by id. The rule of its type decides who gets it."""

    class Arguments:
        id: strawberry.ID = subject(table, "Its global id.")

    async def found(ctx: Context, id: object) -> object:
        return id

    return declared(description, (PUBLIC,), Lookup(found, table), Arguments)


def mutation(
    call: Call,
    access: Access,
    *more: Directive,
    ephemeral: bool = False,
    stepwise: bool = False,
    signs_in: bool = False,
) -> Callable[[type], Any]:
    """Makes `verbNoun(input: VerbNounInput!): VerbNounPayload` from a class named VerbNoun.

    The class's docstring describes the mutation; its optional `Input` and `Payload` classes give
    the fields. The resolver gets the input's fields as keywords, without those left out.
    An ephemeral mutation has no transaction and stores no result. A stepwise one calls an
    outside service between transactions of its own, and must be safe to run twice.
    One that `signs_in` runs as a visitor's if the request's token has stopped working.
    """

    def build(cls: type) -> StrawberryField:
        name = cls.__name__
        label = f"`{name[0].lower()}{name[1:]}`"
        payload: Any = getattr(cls, "Payload", None) or type("Payload", (), {})
        outputs = tuple(payload.__annotations__)
        payload.__annotations__["user_errors"] = list[UserError]
        payload.user_errors = field("What to put right. Empty if the mutation worked.")
        strawberry.type(payload, name=f"{name}Payload", description=f"The result of {label}.")
        arguments = None
        if given := getattr(cls, "Input", None):
            strawberry.input(given, name=f"{name}Input", description=f"The input of {label}.")
            members = {"__annotations__": {"input": given}, "input": value("What to do.")}
            arguments = type("Arguments", (), members)
        source = Mutate(call, outputs, ephemeral, stepwise, signs_in=signs_in)
        made: StrawberryField = declared(describe(cls), (access, *more), source, arguments)
        made.python_name = to_snake_case(name)
        made.type_annotation = StrawberryAnnotation(payload | None)
        return made

    return build


def mutations_in(declared: object) -> list[StrawberryField]:
    """The mutation itself, or every one that a module declares."""
    members = vars(declared).values() if isinstance(declared, ModuleType) else [declared]
    return [
        member
        for member in members
        if isinstance(member, StrawberryField) and isinstance(member.metadata.get(SOURCE), Mutate)
    ]
