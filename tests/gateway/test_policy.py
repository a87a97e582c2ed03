"""A schema whose policy has a hole is never served, and any directive is enforced."""

import pytest
import strawberry
from strawberry import ID

from core.errors import SetupError
from datasources.accounts.tables import TOKENS, USERS
from gateway.policy.startup import checked_api
from permissions.accounts import AccountRule
from permissions.checks import CHECKS
from schema.kit.directives import PUBLIC, Cost, RateScope, per_minute, requires
from schema.kit.fields import field, object_type
from schema.kit.inputs import input_type, line, value
from schema.kit.relay import Node, entity
from schema.kit.roots import root
from tests.support.transports import TRANSPORTS, send_over

SIGNED_IN, ADMIN, HOLDER = map(
    requires, (AccountRule.SIGNED_IN, AccountRule.SUPER_ADMIN, AccountRule.TOKEN_HOLDER)
)
RATE = per_minute(1, RateScope.CALLER)


async def answer(ctx):
    return 1


async def echo(ctx, given):
    return 1


def made(name, kind, declaration, *bases, decorate=strawberry.type):
    """A type with one field, `thing`."""
    return decorate(type(name, bases, {"__annotations__": {"thing": kind}, "thing": declaration}))


def query(kind, declaration):
    return strawberry.Schema(made("Query", kind, declaration))


def returning(kind, *more):
    return query(kind, root(answer, "A thing.", PUBLIC, *more))


def beside_query(**roots):
    return strawberry.Schema(made("Query", int, root(answer, "One.", PUBLIC)), **roots)


def ordinary(*directives):
    return strawberry.field(resolver=lambda: 1, directives=directives)


def child(kind, *directives, access=()):
    return made("Child", kind, field("A thing.", *directives), decorate=object_type(*access))


def taking(kind, declaration, call=echo):
    members = {"__annotations__": {"given": kind}, "given": declaration}
    return query(int, root(call, "A thing.", PUBLIC, args=type("Arguments", (), members)))


def nested_text(declaration):
    return taking(made("Inner", str, declaration, decorate=input_type), value("An object."))


def objects():
    return list[made("Parent", child(int), field("A child."))]


def node(decorate):
    return made("User", int, field("A thing.", get=hash), Node, decorate=decorate)


# The problem, a schema that has it, and the same schema put right.
HOLES = [
    (
        "Query.thing needs @public or @requires",
        lambda: query(int, ordinary()),
        lambda: query(int, ordinary(PUBLIC)),
    ),
    (
        "User needs @public or @requires",
        lambda: returning(node(object_type())),
        lambda: returning(node(entity(USERS, PUBLIC))),
    ),
    (
        "User has a rule that cannot judge it",
        lambda: returning(node(entity(USERS, HOLDER)) | None),
        lambda: returning(node(entity(USERS, ADMIN)) | None),
    ),
    (
        "Query.thing has a rule that cannot judge its subject",
        lambda: query(int | None, root(answer, "A thing.", HOLDER)),
        lambda: query(int | None, root(answer, "A thing.", ADMIN)),
    ),
    (
        "Child.thing has a rule that cannot judge its parent",
        lambda: returning(child(int | None, HOLDER)),
        lambda: returning(
            made(
                "Child",
                int | None,
                field("A.", HOLDER, get=hash),
                decorate=object_type(of=TOKENS.model),
            )
        ),
    ),
    (
        "Query.thing has a rate for each group, but no subject",
        lambda: returning(int | None, per_minute(1)),
        lambda: returning(int | None, RATE),
    ),
    (
        "Child.thing has a rate, which only a root field can have",
        lambda: returning(child(int | None, RATE)),
        lambda: returning(child(int | None)),
    ),
    (
        "Query.thing must be declared with `root`",
        lambda: query(int | None, ordinary(PUBLIC, RATE)),
        lambda: returning(int | None, RATE),
    ),
    (
        "Subscription.thing must be declared with `root`",
        lambda: beside_query(subscription=made("Subscription", int, ordinary(PUBLIC))),
        lambda: beside_query(subscription=made("Subscription", int, root(answer, "A.", PUBLIC))),
    ),
    (
        "Mutation.thing must be declared with `mutation`",
        lambda: beside_query(mutation=made("Mutation", int, ordinary(PUBLIC))),
        beside_query,
    ),
    (
        "Child.thing can be denied, so it must be nullable",
        lambda: returning(child(int, ADMIN)),
        lambda: returning(child(int | None, ADMIN)),
    ),
    (
        "Query.thing can be denied, so it must be nullable",
        lambda: returning(child(int, access=[ADMIN])),
        lambda: returning(child(int, access=[ADMIN]) | None),
    ),
    (
        "Query.thing is a list of objects, so it needs a size",
        lambda: returning(objects()),
        lambda: returning(objects(), Cost(items=5)),
    ),
    (
        "Query.thing takes `given` without a limit",
        lambda: taking(ID, value("An id.")),
        lambda: taking(str, line("Text.", most=9)),
    ),
    (
        "Query.thing takes `thing` without a limit",
        lambda: nested_text(value("Text.")),
        lambda: nested_text(line("Text.", most=9)),
    ),
    (
        "Query.thing does not fit its resolver",
        lambda: taking(bool, value("A flag."), answer),
        lambda: taking(bool, value("A flag.")),
    ),
]


@pytest.mark.parametrize(("problem", "broken", "sound"), HOLES, ids=[hole[0] for hole in HOLES])
def test_a_hole_is_refused(problem, broken, sound):
    checked_api(sound())
    with pytest.raises(SetupError, match=problem):
        checked_api(broken())


def test_a_rule_without_a_check_is_refused(monkeypatch):
    monkeypatch.delitem(CHECKS, AccountRule.SIGNED_IN)
    with pytest.raises(SetupError, match="rule SIGNED_IN has no check"):
        checked_api(query(int | None, root(answer, "A thing.", SIGNED_IN)))


async def test_directives_guard_ordinary_strawberry_resolvers(start):
    calls = []

    @strawberry.type(directives=[ADMIN])
    class Secret:
        text: str = "secret"

    @strawberry.type
    class Box:
        label: str = "box"
        note: str | None = strawberry.field(default="note", directives=[SIGNED_IN])

        @strawberry.field
        def secret(self) -> Secret | None:
            return Secret()

    @strawberry.type
    class Query:
        @strawberry.field(directives=[PUBLIC])
        def box(self) -> Box:
            return Box()

        @strawberry.field(directives=[ADMIN])
        async def double(self, some_number: int) -> int | None:
            calls.append(some_number)
            return some_number * 2

    moim = await start(api=checked_api(strawberry.Schema(Query)))
    document = "{ double(someNumber: 21) box { label note secret { text } } }"
    for client, denied in (
        (moim.visitor, dict.fromkeys(["double", "box.note", "box.secret"], "UNAUTHENTICATED")),
        (await moim.user(), dict.fromkeys(["double", "box.secret"], "FORBIDDEN")),
    ):
        for transport in TRANSPORTS:
            result = await send_over(transport, client, document)
            assert result.denied == denied
            assert (result["data"]["box"]["label"], result["data"]["box"]["secret"]) == (
                "box",
                None,
            )
    assert calls == []
    assert (await (await moim.user(role="SUPER_ADMIN")).send(document))["data"] == {
        "double": 42,
        "box": {"label": "box", "note": "note", "secret": {"text": "secret"}},
    }
