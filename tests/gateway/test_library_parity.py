"""Where Moim does a library's work in a cheaper way, the library is the oracle."""

from itertools import product

import pytest
from graphql import build_schema, parse
from graphql.execution import get_variable_values
from starlette.middleware.cors import CORSMiddleware

from core.errors import Code
from gateway.operations.errors import MOST_ERRORS, Refusal
from gateway.operations.variables import Variables
from gateway.transports.cors import Cors
from gateway.transports.entry import Entry

APP = "https://app.example.com"
SCHEMA = build_schema("enum Tier { A } input Box { n: Int = 1 } type Query { a: ID }")
TYPES = ("Int", "Int!", "Int = 3", "Int! = 3", "Int = null", "ID!", "Tier", "[Int!]", "Box = {}")
VALUES = (None, 0, 2**31, 1.0, 1.5, True, "", "A", [], [1, None], {}, {"n": "x"})


def test_variables_are_coerced_as_graphql_core_does():
    outcomes = set()
    for kind, given in product(TYPES, [{}, *[{"v": value} for value in VALUES]]):
        (node,) = parse(f"query($s: String, $v: {kind}, $b: Boolean = true) {{ a }}").definitions
        given = {"s": "text", "unused": 1, **given}
        expected = get_variable_values(SCHEMA, node.variable_definitions, given, MOST_ERRORS)
        outcomes.add(isinstance(expected, list))
        if isinstance(expected, list):
            with pytest.raises(Refusal) as refusal:
                Variables(SCHEMA, node).coerce(given)
            assert refusal.value.errors == Refusal(Code.BAD_USER_INPUT, expected).errors
        else:
            found = Variables(SCHEMA, node).coerce(given)
            assert repr(found.coerced) == repr(expected.coerced)
            assert sources(found) == sources(expected)
    assert outcomes == {True, False}


def sources(variables):
    return {name: (str(one.signature.type), one.value) for name, one in variables.sources.items()}


async def test_cors_headers_are_those_of_starlettes_middleware(moim):
    async def headers_from(app, asked):
        sent = []

        async def send(message):
            sent.extend(message["headers"])

        scope = {"type": "http", "method": "GET", "path": "/", "headers": asked}
        await app({**scope, "state": {"engine": moim}}, None, send)
        return sorted(one for one in sent if one[0] not in (b"x-request-id", b"cache-control"))

    origins = ([], [APP], ["https://other.example"], ["http://localhost:1"], ["\xe9", APP])
    owns = (
        [],
        [(b"vary", b"Accept"), (b"link", b"a"), (b"link", b"b"), (b"vary", b"Cookie")],
        [(b"access-control-allow-origin", b"*")],
        [(b"access-control-expose-headers", b"etag")],
    )
    for allowed, origin, own in product(([], [APP], ["*"]), origins, owns):

        async def route(scope, receive, send, own=own):
            headers = [*own, (b"cache-control", b"private")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})

        settings = moim.services.settings.model_copy(
            update={"allowed_origins": allowed, "demo": True}
        )
        asked = [(b"origin", one.encode("latin-1")) for one in origin]
        assert Cors.__call__ is CORSMiddleware.__call__
        expected = await headers_from(Cors(route, settings), asked)
        assert await headers_from(Entry(route, settings), asked) == expected
