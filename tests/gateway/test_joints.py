"""A field that disagrees with what feeds it is refused at start, with its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, Protocol, TypedDict
from uuid import UUID

import pytest
import strawberry
from strawberry import ID
from strawberry.extensions import FieldExtension
from strawberry.permission import BasePermission, PermissionExtension
from strawberry.schema.config import StrawberryConfig
from strawberry.tools import create_type

from core.errors import ApiError, SetupError
from datasources.accounts.tables import USERS, User
from datasources.places import listings as place_listings
from datasources.spaces import listings, queries
from datasources.spaces.tables import (
    MEMBERS,
    PARTIES,
    SPACES,
    ChatMessageType,
    Space,
    SpaceMember,
    SpaceRole,
)
from gateway.policy.startup import checked_api, load_api
from permissions.accounts import AccountRule
from schema.kit.directives import PUBLIC, Cost, requires
from schema.kit.fields import field, id_of, interface, link, object_type, related
from schema.kit.inputs import input_type, line, many, number, ref, value
from schema.kit.keys import NOW, TODAY, Argument, Column, Constant
from schema.kit.relay import Connection, Node, entity, paged
from schema.kit.roots import mutation, root
from schema.kit.scalars import SCALARS

ADMIN = requires(AccountRule.SUPER_ADMIN)


def made(title, *bases, **fields):
    """A class from `name=(annotation, declaration)`."""
    members = {name: declaration for name, (_, declaration) in fields.items()}
    kinds = {name: kind for name, (kind, _) in fields.items()}
    return type(title, bases, {"__annotations__": kinds, **members})


async def anything(ctx): ...


def shown(table):
    return entity(table, PUBLIC)(made(table.model.__name__, Node))


Person, Party, Room = shown(USERS), shown(PARTIES), shown(SPACES)


def schema(*types, mutations=(), thing=None):
    query = strawberry.type(made("Query", thing=thing or (int, root(anything, "A.", PUBLIC))))
    writes = create_type("Mutation", list(mutations)) if mutations else None
    config = StrawberryConfig(scalar_map=SCALARS)
    return strawberry.Schema(query, writes, types=types, config=config)


def member(**fields):
    return schema(entity(MEMBERS, PUBLIC)(made("SpaceMember", Node, **fields)))


def space(**fields):
    return schema(object_type(of=Space)(made("Hall", **fields)), Room)


def function(returns=Any, **parameters):
    """An async function with these annotations. A parameter given as a pair has a default."""
    written = [f"{n}=None" if isinstance(one, tuple) else n for n, one in parameters.items()]
    exec(f"async def call(ctx, {', '.join(written)}): ...", scope := {})
    hints = {n: one[0] if isinstance(one, tuple) else one for n, one in parameters.items()}
    scope["call"].__annotations__ = hints | {"return": returns}
    return scope["call"]


def batch(parent, result):
    return related(function(list[result], parents=Sequence[parent]), "A.")


def getter(parent, result):
    def get(row: parent) -> result: ...

    return field("A.", get=get)


def returning(kind, hint):
    return schema(thing=(kind, root(function(hint), "A.", PUBLIC, Cost(items=1))))


def change(call, inputs=None, **outputs):
    parts = {"Payload": made("Payload", **outputs)}
    parts |= {"Input": made("Input", **inputs)} if inputs else {}
    return schema(Person, mutations=[mutation(call, PUBLIC)(type("Change", (), parts))])


def taking(kind, declaration, parameter):
    return change(function(given=parameter), {"given": (kind, declaration)})


def giving(hint, **kinds):
    return change(function(hint), **{name: (kind, field("A.")) for name, kind in kinds.items()})


def nested(kind):
    return input_type(made("Inner", size=(kind, number("A.", 1, 9))))


def by_role(kind, name="role"):
    return made("Arguments", **{name: (kind | None, value("A."))})


def seats():
    return Connection[object_type(of=SpaceMember)(made("Seat", banned=(bool, field("A."))))]


class Size(TypedDict):
    size: int


class InSpace(Protocol):
    space_id: UUID


class Both(NamedTuple):
    who: User
    total: int


@dataclass
class Figures:
    total: int
    names: "list[str]"


def figures(**fields):
    """A type that declares no class, so its parent is what the query returns."""
    return returning(object_type()(made("Numbers", **fields)), Figures)


async def party_lists(ctx, spaces: Sequence[Space]):
    return [listings.SPACE_PARTIES.of(one.id) for one in spaces]


# The message, a schema for a choice, the wrong choice, and the right one.
MISTAKES = [
    # A column, a property or a getter of another type.
    (
        "SpaceMember.muteReason is Int, but gets str | None",
        lambda kind: member(mute_reason=(kind | None, field("A."))),
        int,
        str,
    ),
    (
        "SpaceMember.muteReason is String!, but gets str | None",
        lambda sure: member(mute_reason=(str, field("A.", never_null=sure))),
        False,
        True,
    ),
    (
        "SpaceMember.active is Int!, but gets bool",
        lambda kind: member(active=(kind, field("A."))),
        int,
        bool,
    ),
    (
        "SpaceMember.joinedAt is Date!, but gets datetime",
        lambda kind: member(joined_at=(kind, field("A."))),
        date,
        datetime,
    ),
    (
        "SpaceMember.role is ChatMessageType!, but gets SpaceRole",
        lambda kind: member(role=(kind, field("A."))),
        ChatMessageType,
        SpaceRole,
    ),
    (
        "SpaceMember.userId is ID!, but gets UUID",
        lambda declare: member(user_id=(ID, declare())),
        lambda: field("A."),
        lambda: id_of(USERS, "A.", "user_id"),
    ),
    (
        "SpaceMember.x is [String!]!, but gets list[int]",
        lambda item: member(x=(list[str], getter(SpaceMember, list[item]))),
        int,
        str,
    ),
    (
        "SpaceMember.x is [String!]!, but gets str",
        lambda hint: member(x=(list[str], getter(SpaceMember, hint))),
        str,
        tuple[str, ...],
    ),
    (
        "SpaceMember.x is Int!, but gets bool",
        lambda kind: member(x=(kind, field("A.", get=lambda row: row.active))),
        int,
        bool,
    ),
    (
        "Numbers.names is [Int!]!, but gets list[str]",
        lambda item: figures(names=(list[item], field("A."))),
        int,
        str,
    ),
    # A missing attribute.
    (
        "SpaceMember.baned reads `baned`, which SpaceMember does not have",
        lambda name: member(**{name: (bool, field("A."))}),
        "baned",
        "banned",
    ),
    (
        "Numbers.totl reads `totl`, which Figures does not have",
        lambda name: figures(**{name: (int, field("A."))}),
        "totl",
        "total",
    ),
    (
        "SpaceMember.x reads `actve`",
        lambda get: member(x=(bool, field("A.", get=get))),
        lambda row: not row.actve,
        lambda row: not row.active,
    ),
    (
        "SpaceMember.x reads `model_dump`",
        lambda name: member(x=(int, field("A.", get=attrgetter(name)))),
        "model_dump",
        "joined_at.year",
    ),
    # A link.
    (
        "SpaceMember.x reads `person_id`",
        lambda column: member(x=(Person, link(USERS, column, "A."))),
        "person_id",
        "user_id",
    ),
    (
        "SpaceMember.x is User!, but gets Space",
        lambda kind: member(x=(kind, link(SPACES, "space_id", "A."))),
        Person,
        Room,
    ),
    (
        "SpaceMember.x needs an id of users, but `space_id` refers to spaces",
        lambda column: member(x=(Person, link(USERS, column, "A."))),
        "space_id",
        "user_id",
    ),
    (
        "SpaceMember.x needs an id of spaces, but `user_id` refers to users",
        lambda table: member(x=(ID, id_of(table, "A.", "user_id"))),
        SPACES,
        USERS,
    ),
    (
        "SpaceMember.x needs a UUID, but gets str | None",
        lambda column: member(x=(Person | None, link(USERS, column, "A."))),
        "ban_reason",
        "banned_by",
    ),
    (
        "SpaceMember.x is SpaceParty!, but gets SpaceParty | None",
        lambda kind: member(x=(kind, link(PARTIES, "party_id", "A."))),
        Party,
        Party | None,
    ),
    # A resolver.
    (
        "SpaceMember.x has a resolver for Space, but its parent is SpaceMember",
        lambda parent: member(x=(int, batch(parent, int))),
        Space,
        SpaceMember | Space,
    ),
    (
        "Hall.x has a resolver for InSpace, but its parent is Space",
        lambda build: build(x=(int, batch(InSpace, int))),
        space,
        member,
    ),
    (
        "SpaceMember.x has a getter for User, but its parent is SpaceMember",
        lambda parent: member(x=(int, getter(parent, int))),
        User,
        SpaceMember,
    ),
    (
        "SpaceMember.x is User, but gets Space | None",
        lambda row: member(x=(Person | None, batch(SpaceMember, row | None))),
        Space,
        User | ApiError,
    ),
    (
        "Query.thing is [User!]!, but gets list[Space]",
        lambda row: returning(list[Person], list[row]),
        Space,
        User,
    ),
    (
        "Query.thing is Node!, but gets Figures",
        lambda row: schema(Person, thing=(Node, root(function(row), "A.", PUBLIC))),
        Figures,
        User,
    ),
    # A listing or a relation.
    (
        "Hall.x is a connection of User, but lists SpaceParty",
        lambda node: space(x=(Connection[node], paged(listings.SPACE_PARTIES, "A."))),
        Person,
        Party,
    ),
    (
        "Hall.x is a connection of User, but lists SpaceParty",
        lambda node: space(x=(Connection[node], paged(party_lists, "A."))),
        Person,
        Party,
    ),
    (
        "SpaceMember.x has a resolver for Space, but its parent is SpaceMember",
        lambda build: build(x=(Connection[Party], paged(party_lists, "A."))),
        member,
        space,
    ),
    (
        "SpaceMember.x gives an id of space_members for the key `space_id`, one of spaces",
        lambda by: member(x=(Connection[Party], paged(listings.SPACE_PARTIES, "A.", by=by))),
        "id",
        "space_id",
    ),
    (
        "Hall.x gives an id of spaces for the key `place_id`, one of places",
        lambda listing: space(x=(Connection[Party], paged(listing, "A."))),
        place_listings.PLACE_PHOTOS,
        listings.SPACE_PARTIES,
    ),
    (
        "SpaceMember.x gives an id of space_members for the key `id`, one of users",
        lambda by: member(x=(int, related(queries.owned_counts, "A.", by=by))),
        "id",
        "user_id",
    ),
    (
        "Hall.x has no argument `role` for the key `role`",
        lambda args: space(x=(seats(), paged(listings.ACTIVE_MEMBERS, "A.", args=args))),
        None,
        by_role(SpaceRole),
    ),
    (
        "Hall.x gives bool | None for the key `role`, a text",
        lambda args: space(x=(seats(), paged(listings.ACTIVE_MEMBERS, "A.", args=args))),
        by_role(bool),
        by_role(SpaceRole),
    ),
    (
        "Hall.x has the argument `rank`, which is none of its keys",
        lambda key: space(
            x=(
                seats(),
                paged(
                    listings.ACTIVE_MEMBERS, "A.", args=by_role(SpaceRole, "rank"), by=("id", key)
                ),
            )
        ),
        Constant(None),
        Argument("rank"),
    ),
    (
        "the field 'A.' gives 3 keys, but reads by space_id, now",
        lambda by: space(x=(seats(), paged(listings.BANNED_MEMBERS, "A.", by=by))),
        ("id", NOW, NOW),
        ("id", NOW),
    ),
    (
        "Hall.x is User, but gets SpaceMember | None",
        lambda relation: space(x=(Person | None, related(relation, "A."))),
        queries.owners,
        function(list[User], spaces=Any),
    ),
    # An input.
    (
        "Mutation.change does not fit its resolver: `given` is bool, but it takes str",
        lambda hint: taking(bool, value("A."), hint),
        str,
        bool,
    ),
    (
        "`given` is float, but it takes int",
        lambda kind: taking(kind, number("A.", 1, 9), int),
        float,
        int,
    ),
    (
        "`given` is SpaceRole, but it takes ChatMessageType",
        lambda hint: taking(SpaceRole, value("A."), hint),
        ChatMessageType,
        SpaceRole,
    ),
    (
        "`given` is list[str], but it takes Sequence[int]",
        lambda item: taking(list[str], many(line("A.", most=9), most=2), Sequence[item]),
        int,
        str,
    ),
    (
        "`given` is User, but it takes Space",
        lambda hint: taking(ID, ref(USERS, "A."), hint),
        Space,
        User,
    ),
    (
        "`given` is bool | None, but it takes bool",
        lambda clearable: taking(bool | None, value("A.", clearable=clearable), (bool,)),
        True,
        False,
    ),
    (
        "`given` may be left out, but has no default",
        lambda hint: taking(bool | None, value("A."), hint),
        bool | None,
        (bool | None,),
    ),
    (
        "`given` is dict, but it takes Figures",
        lambda hint: taking(nested(int), value("A."), hint),
        Figures,
        dict[str, Any],
    ),
    (
        "`given.size` is float, but it takes int",
        lambda kind: taking(list[nested(kind)], many(value("A."), most=2), list[Size]),
        float,
        int,
    ),
    (
        "Hall.x does not fit its resolver: `role` is SpaceRole | None, but it takes int | None",
        lambda hint: space(
            x=(int, related(function(rows=Any, role=(hint,)), "A.", args=by_role(SpaceRole)))
        ),
        int | None,
        str | None,
    ),
    # A payload.
    (
        "ChangePayload.who is User, but gets Space | None",
        lambda hint: giving(hint, who=Person | None),
        Space,
        User,
    ),
    (
        "ChangePayload.who is User!, but gets User | None",
        lambda kind: giving(User, who=kind),
        Person,
        Person | None,
    ),
    (
        "ChangePayload.who is User, but gets int | None",
        lambda hint: giving(hint, who=Person | None, total=int | None),
        tuple[int, User],
        Both,
    ),
    (
        "Mutation.change has 2 outputs, but its resolver returns User",
        lambda hint: giving(hint, who=Person | None, total=int | None),
        User,
        tuple[User, int],
    ),
]


@pytest.mark.parametrize(
    ("message", "build", "wrong", "right"), MISTAKES, ids=[m[0] for m in MISTAKES]
)
def test_a_mistake_is_refused_at_start(message, build, wrong, right):
    checked_api(build(right))
    with pytest.raises(SetupError, match=re.escape(message)) as caught:
        checked_api(build(wrong))
    assert "\n" not in str(caught.value)


def test_what_has_no_usable_annotation_passes():
    async def bare(ctx, parents, **arguments): ...

    async def hidden(ctx, parents: "Sequence[OnlyForMypy]") -> "list[OnlyForMypy]": ...  # noqa: F821

    class Callable:
        __hash__ = None

        async def __call__(self, ctx, parents: Annotated[Sequence[SpaceMember], []]): ...

    def loose(*rows): ...

    checked_api(
        member(
            a=(int, related(bare, "A.", args=by_role(SpaceRole))),
            b=(Person, related(hidden, "A.")),
            c=(int, related(partial(bare), "A.")),
            d=(int, related(Callable(), "A.")),
            e=(int, field("A.", get=len)),
            f=(int, field("A.", get=loose)),
            g=(Connection[Party], paged(bare, "A.")),
            h=(int, field("A.", get=lambda row: [row for row in (1, 2) if row.real][0])),  # noqa: RUF015
        )
    )


def test_a_binding_keeps_its_source_as_data():
    def source(kind, name):
        return load_api().bindings[kind][name].source

    user, members = source("SpaceMember", "user"), source("Space", "members")
    assert (user.table, user.column) == (USERS, "user_id")
    assert members.listing is listings.ACTIVE_MEMBERS
    assert members.keys == {"space_id": Column("id"), "role": Argument("role")}
    assert source("Cohort", "question").keys["day"] == Argument("date", TODAY)
    deleted = source("SpaceDeleted", "spaceId")
    assert (deleted.table, deleted.key) == (SPACES, "group_id")


class Nobody(BasePermission):
    def has_permission(self, source, info, **arguments):
        return False


class Loud(FieldExtension):
    def resolve(self, next_, source, info, **arguments):
        return next_(source, info, **arguments).upper()


@pytest.mark.parametrize("resolver", [{}, {"resolver": lambda: "secret"}])
@pytest.mark.parametrize("place", ["Box", "Boxed", "Inner"])
@pytest.mark.parametrize(
    "guard",
    [
        lambda: {"permission_classes": [Nobody]},
        lambda: {"extensions": [PermissionExtension([Nobody()])]},
        lambda: {"extensions": [Loud()]},
    ],
)
def test_strawberrys_own_guards_are_refused(guard, place, resolver):
    def secret(owner):
        options = guard() | ({} if owner == "Inner" else resolver) if owner == place else {}
        return {"secret": (bool if owner == "Inner" else str, strawberry.field(**options))}

    own = secret("Box") if place == "Box" else {}
    box = strawberry.type(made("Box", interface(made("Boxed", **secret("Boxed"))), **own))
    arguments = made("Arguments", given=(input_type(made("Inner", **secret("Inner"))), value("A.")))
    thing = box, root(function(given=Any), "A.", PUBLIC, args=arguments)
    with pytest.raises(SetupError, match=rf"{place}\.secret has a .* `requires\(\.\.\.\)`"):
        checked_api(schema(thing=thing))


def test_a_rule_on_an_interface_cannot_be_lost():
    guarded = interface(made("Boxed", secret=(str | None, field("A.", ADMIN))))
    checked_api(schema(object_type()(made("Box", guarded))))
    with pytest.raises(SetupError, match=r"Box\.secret needs the `requires.* of Boxed\.secret"):
        checked_api(schema(object_type()(made("Box", guarded, secret=(str | None, field("A."))))))

    whole = strawberry.interface(made("Boxed", secret=(str, field("A."))), directives=[ADMIN])
    checked_api(schema(object_type(ADMIN)(made("Box", whole))))
    with pytest.raises(SetupError, match=r"Box needs the `requires.* of its interface Boxed"):
        checked_api(schema(object_type()(made("Box", whole))))
