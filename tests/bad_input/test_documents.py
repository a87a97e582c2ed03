"""Documents that are wrong, or right in a way that nobody would write."""

import json
from random import Random

from benchmarks import excessive
from gateway.policy.startup import load_api
from tests.bad_input.extent import SEED, some, whole_only
from tests.bad_input.spoiling import assert_answered, with_a_slip
from tests.support.generator import Generator, World
from tests.support.transports import ask

_JSON = {"content-type": "application/json"}
_STRAYS = (
    *("{ }", "null", "[]", "@skip(if: true)", "@include", "@defer", "@stream", "__typename"),
    *("... { __typename }", "... on Node { id }", "__schema { types { name } }", "!", "$v"),
)
_EVENTS = "billingChanges { __typename }"
_ODD = (
    *("", "#", "\ufeff", "{", "subscription { }", "{ ... { } }", "{ viewer }"),
    *("type A { a: Int }", "{ __typename } scalar A", "fragment A on Query { __typename }"),
    *("subscription { __typename }", "mutation { __typename __schema { __typename } }"),
    *("{ __typename @skip(if: true) }", "mutation { signOut @skip(if: true) { __typename } }"),
    *("query($a: Viewer) { __typename }", "query($a: Nothing = 1) { node(id: $a) { id } }"),
    *(
        '"About" query A { __typename }',
        "{ ...A(a: 1) } fragment A($a: Int) on Query { __typename }",
    ),
    f"subscription {{ ... @skip(if: true) {{ {_EVENTS} }} }}",
    f"subscription($a: Boolean = true) {{ ... @include(if: $a) {{ {_EVENTS} }} }}",
    f"subscription {{ {_EVENTS} ...A }} fragment A on Query {{ __typename }}",
    "subscription($a: Boolean = true) { billingChanges { __typename @skip(if: $a) } }",
    "mutation($a: Boolean = true) { cancelAccountDeletion { __typename @skip(if: $a) } }",
    "mutation($a: Boolean = true) { __typename @skip(if: $a) }",
    "query($a: Boolean = true) { __typename @skip(if: $a) }",
    'query($a: ID = "") { node(id: $a) { id } nodes(ids: [$a]) { id } __type(name: "") { name } }',
    'query($a: String = "") { __type(name: $a) { fields(includeDeprecated: null) { name } } }',
)


async def _assert_answered_on(socket, query, variables):
    """A subscription may stay open, so only what comes before the pong is looked at."""
    if not query.startswith("subscription"):
        assert "INTERNAL" not in (await ask(socket, query, variables)).codes, (query, variables)
        return
    stream = await socket.subscribe(query, variables)
    await socket.send({"type": "complete", "id": stream.id})
    assert "INTERNAL" not in str(socket._unread[stream.id]), (query, variables)


async def test_odd_documents(moim):
    socket = await (await moim.user()).socket()
    for query in _ODD:
        for variables in ({}, {"a": None}):
            await _assert_answered_on(socket, query, variables)


async def test_an_empty_selection_is_a_syntax_error(moim):
    for query in ("{ }", "mutation { }", "{ viewer { } }", "{ ...A } fragment A on Query { }"):
        assert (await moim.visitor.send(query)).codes == ["GRAPHQL_PARSE_FAILED"], query


@whole_only
async def test_generated_documents_with_a_slip(start_demo):
    moim, api, random = await start_demo(), load_api(), Random(SEED)
    world, socket = await World.read(moim, api), await moim.personas["super-admin"].socket()
    for kind in ("query", "subscription", "mutation"):
        for name in random.choices(list(api.bindings[kind.capitalize()]), k=300):
            # Two would end the run, and one waits.
            if name in ("signOut", "renewAccessToken", "requestWritingPreview"):
                continue
            generator = Generator(world, random, depth=1)
            query = with_a_slip(generator.document(kind, name), random, _STRAYS)
            nulled = {
                k: v if random.random() < 0.8 else None for k, v in generator.variables.items()
            }
            await _assert_answered_on(socket, query, nulled)


async def test_any_literal_for_any_scalar(moim):
    admin = await moim.user(role="SUPER_ADMIN")
    places = (
        "{{ node(id: {}) {{ id }} }}",
        "{{ nodes(ids: {}) {{ id }} }}",
        "{{ admins(first: {}) {{ totalCount }} }}",
        "{{ admins(after: {}) {{ totalCount }} }}",
        "{{ userAccounts(search: {}) {{ totalCount }} }}",
        "{{ cohorts(runningOn: {}) {{ totalCount }} }}",
        "{{ auditLog {{ entries(since: {}) {{ totalCount }} }} }}",
        "{{ __type(name: {}) {{ name }} }}",
        "{{ __typename @skip(if: {}) }}",
        "query($v: Float = {}) {{ place(id: 1) {{ distanceMeters(to: {{lat: $v, lng: 1}}) }} }}",
        "query($v: Int = {}) {{ admins(first: $v) {{ totalCount }} }}",
    )
    literals = (
        *("null", "A", "-0", "1e999", "1e-999", "9" * 5_000, "0." + "9" * 5_000, "$u", "{a: $u}"),
        *('"\\u0000"', '"\\ud800"', '"\\u{110000}"', '"""\x00"""', '"', "[" * 90 + "]" * 90),
    )
    for query in some(place.format(literal) for place in places for literal in literals):
        assert_answered(
            await moim.http.post("/graphql", json={"query": query}, headers=admin.headers), query
        )


async def test_a_very_long_number_is_no_id(moim):
    result = await moim.visitor.send(f"{{ nodes(ids: {'9' * 5_000}) {{ id }} }}")
    assert result.codes == ["BAD_USER_INPUT"]


async def test_each_excessive_request_is_refused_for_its_own_reason(moim):
    user = await moim.user()
    for name in some(excessive.REQUESTS, 3):
        expected, make = excessive.REQUESTS[name]
        body = (
            body if isinstance(body := make(), bytes) else json.dumps(body, separators=(",", ":"))
        )
        response = await moim.http.post("/graphql", content=body, headers=user.headers | _JSON)
        assert expected in response.text, name
        assert len(response.content) < 20_000, name


async def test_a_document_has_at_most_100_000_characters(moim):
    assert (await moim.visitor.send("{ __typename }".ljust(100_000))).codes == []
    (error,) = (await moim.visitor.send("{ __typename }".ljust(100_001)))["errors"]
    assert error["extensions"].items() >= {"code": "QUERY_TOO_COMPLEX", "limit": 100_000}.items()


async def test_a_long_document_has_as_many_aliases_as_a_short_one(moim):
    for aliases, codes in ((30, []), (31, ["QUERY_TOO_COMPLEX"])):
        fields = " ".join(f"a{n}: __typename" for n in range(aliases))
        assert (await moim.visitor.send("#\n" * 1_000 + f"{{ {fields} }}")).codes == codes


async def test_nesting_too_deep_to_parse_is_over_the_depth(moim):
    (error,) = (await moim.visitor.send("{ a " * 1_000 + "}" * 1_000))["errors"]
    assert error["message"] == "The depth is over the limit of 15."


async def test_a_few_slips_get_suggestions_and_many_get_none(moim):
    few, many = [await moim.visitor.send("{" + " viewr" * times + "}") for times in (3, 4)]
    assert ["Did you mean" in one["message"] for one in few["errors"]] == [True] * 3
    assert ["Did you mean" in one["message"] for one in many["errors"]] == [False] * 4
