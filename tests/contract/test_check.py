import json
from functools import partial

import pytest
from graphql import get_named_type

from core.errors import SetupError, UserError
from core.settings import Settings
from gateway.contract.arguments import limits_in
from gateway.contract.check import check
from gateway.contract.documents import read_documents
from gateway.contract.sdl import schema_from
from gateway.policy.startup import load_api
from tests.contract.stages import ROOT, SCHEMA, SDL
from tests.support import manual

PLACES = '{ guide(id: "G") { places(%s) { totalCount } } }'
SHARED = 'fragment S on Query { shared(token: "t") { type } }'
APOLLO = """
query Chat($id: ID!, $local: Boolean) {
  space(id: $id) {
    draft(trimmed: $local) @client { text }
    messages(last: 5) @connection(key: "chat") { nodes { ...Line @nonreactive } }
  }
}
fragment Line on ChatMessage { content isSelected @client }
"""
RELAY = """
query Room($id: ID!) @preloadable { space(id: $id) { ...People @arguments(count: 3) } }
fragment People on Space @refetchable(queryName: "More")
  @argumentDefinitions(count: {type: "Int", defaultValue: 10}, cursor: {type: "String"}) {
  __id
  name @required(action: LOG)
  isOpen
  members(first: $count, after: $cursor) @connection(key: "People_members") {
    edges { node { name } }
  }
}
extend type Space { isOpen: Boolean }
mutation Say($input: SendChatMessageInput!, $connections: [ID!]!) {
  sendChatMessage(input: $input) {
    message @appendNode(connections: $connections, edgeTypeName: "ChatMessageEdge") { id }
  }
}
"""


@pytest.fixture
def checked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check_files(schema=SCHEMA, variables=None, **files):
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / f"{name}.graphql").write_bytes(data)
        documents = read_documents([tmp_path.relative_to(tmp_path)], but=SDL)
        return check(schema, documents, Settings(), variables or {})

    return check_files


def said(report):
    return [str(finding) for finding in report.findings]


def test_an_error_in_a_shared_fragment_is_reported_once_where_it_is(checked):
    report = checked(
        a="query A { viewer { ...Me } }\nquery B { viewer { ...Me } }",
        b="\ufeff# 안녕\r\nfragment Me on Viewer {\r\n  emial\r\n}\r\n",
    )
    (finding,) = said(report)
    assert finding.startswith("b.graphql:3:3: error: Cannot query field 'emial'")
    assert report.operations == []


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        ("{ viewer {\n", "2:1: error: Syntax Error"),
        ("{ viewer { ...Nowhere } }", "1:15: error: Unknown fragment"),
        ("{ viewer @clint { email } }", "1:10: error: Unknown directive"),
        ("query A($x: Int) { __typename }", "1:9: error: Variable '$x' is never used"),
        ("query A { __typename }\nquery A { __typename }", "2:1: error: A is also defined at"),
        ("fragment Unused on Viewer { nope }", "1:29: error: Cannot query field"),
        ("{ viewer { ...A } } fragment A on Viewer { ...A }", "error: Cannot spread fragment"),
        ("# 안녕".encode("cp949"), "1:1: error: cannot read a.graphql: it is not in UTF-8"),
        ("{ a" * 500, "too deeply"),
        (PLACES % "first: 500", "1:27: error: `first` is 500. Use 1 to 100."),
        (PLACES % "last: 0", "`last` is 0. Use 1 to 100."),
        (PLACES % "first: 1, last: 1", "Give `first` or `last`, not both."),
        ("query($n: Int = 101) " + PLACES % "first: $n", "`first` is 101."),
        ("{ nodes(ids: [%s]) { id } }" % ('"a" ' * 101), "`ids` has 101 items. Give at most 100."),
        (
            'mutation { updateProfile(input: {displayName: "%s"}) { __typename } }' % ("가" * 999),
            "`input.displayName` has 999 characters. Use at most",
        ),
        ("query @live(throttle: 60001) { __typename }", "`throttle` is 60,001. Use 0 to 60,000."),
        ("query @live { ...S } " + SHARED, "1:44: error: `shared` has a side effect"),
        ("query($on: Boolean!) @live(if: $on) { ...S } " + SHARED, "`shared` has a side effect"),
        ("mutation @live { __typename }", "may not be used on mutation"),
        ("{" + " ".join(f"a{n}: __typename" for n in range(31)) + "}", "number of aliases (31)"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_mistake_is_named(checked, content, finding):
    (found,) = said(checked(a=content))
    assert finding in found


def test_values_at_their_limits_and_unknown_ones_pass(checked):
    report = checked(
        a="query A @live(throttle: 60000) " + PLACES % "first: 100, last: null",
        b="query B($n: Int, $m: Int) " + PLACES % "first: $n, last: $m",
        c="query C @live(if: false) { ...S } " + SHARED,
    )
    assert (said(report), [one.live for one in report.operations]) == ([], [True, False, False])
    assert said(checked(variables={"n": 500})) == [
        "b.graphql:1:53: error: `first` is 500. Use 1 to 100."
    ]


def test_the_limits_read_from_the_sdl_are_those_that_the_server_enforces():
    def inputs(elements, declared):
        for name, one in declared.items():
            yield limits_in(elements[name].description), one.accepts
            if one.fields:
                yield from inputs(get_named_type(elements[name].type).fields, one.fields)

    def problem(accepts, value):
        try:
            accepts.check(value)
        except UserError as error:
            return error.code.name

    fields = [one for kind in load_api().bindings.values() for one in kind.values()]
    found = [pair for one in fields for pair in inputs(one.field.args, one.inputs)]
    for limits, accepts in found:
        assert limits.items == accepts.most_items
        if accepts.check and accepts.check.__class__ is partial:
            assert limits.lengths[1] == accepts.check.keywords["most"]
        if "number." in getattr(accepts.check, "__qualname__", ""):
            assert limits.values
        if limits.values:
            least, most = limits.values
            given = [problem(accepts, n) for n in (least - 0.01, least, most, most + 0.01)]
            assert given == ["OUT_OF_RANGE", None, None, "OUT_OF_RANGE"]
        if limits.lengths:
            least, most = limits.lengths
            assert problem(accepts, "1" * (most + 1))
            assert problem(accepts, "1" * most) != "TOO_LONG"
            assert not least or problem(accepts, "1" * (least - 1))
    assert sum(bool(limits.values or limits.lengths) for limits, _ in found) > 200


def test_empty_files_and_node_modules_are_passed_over(checked, tmp_path):
    (tmp_path / "node_modules").mkdir()
    (tmp_path / "node_modules/other.graphql").write_text("{ nope }")
    report = checked(a="", b="\ufeff# Later.\n", c="{ __typename }")
    assert (said(report), len(report.operations)) == ([], 1)


def test_a_check_of_nothing_does_not_pass(checked):
    with pytest.raises(SetupError, match="no operation or fragment in"):
        checked(a="# Later.")


SCRIPT = """\
import { gql } from "@apollo/client"; // Not gql`{ commented }`
/**
 * const example = graphql(`query InAComment { nope }`);
 */
const uri = `${base}/graphql`, files = "src/**/*.ts", site = `https://${host}/graphql`;
const Page = () => <p>Don't {useQuery(gql`query One { viewer { ...Me } } ${ME}`)}, it's</p>;
const two = graphql(/* GraphQL */ `
  # A } in a comment.
  query Two { spaceInvite(code: "} $") { __typename } }
  ${fragments.none}
`);
const wrong = graphql`query Three { viewer { emial } }`;
const computed = gql`query Four { viewer { ${fields} } }`;
const quoted = gql`query Five { spaceInvite(code: "${code}") { __typename } }`;
const six = /* GraphQL */ `query Six { __typename }`;
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_templates_in_scripts_are_read_in_their_places(checked, tmp_path, line_end):
    (tmp_path / "dist").mkdir()
    for name in ("Page.tsx", "dist/bundle.js"):
        (tmp_path / name).write_text(SCRIPT, newline=line_end)
    report = checked(me="fragment Me on Viewer { status }")
    found = [(one.name, one.line) for one in report.operations]
    assert found == [("One", 6), ("Two", 9), ("Six", 15)]
    wrong, *computed = said(report)
    assert wrong.startswith("Page.tsx:12:46: error: Cannot query field 'emial'")
    assert computed == [
        f"Page.tsx:{line}:1: warning: Not checked: part of this document comes from ${{...}}."
        for line in (13, 14)
    ]


def test_what_apollos_and_relays_own_tools_accept_passes():
    report = check(SCHEMA, read_documents([ROOT / "tests/node/tools"], but=SDL), Settings(), {})
    assert (said(report), len(report.operations)) == ([], 5)


def test_deprecated_fields_are_warnings(checked):
    schema = schema_from('type Query { old: Int @deprecated(reason: "Use new.") }', "schema")
    (finding,) = said(checked(schema, a="{\n  old\n}"))
    assert finding == "a.graphql:2:3: warning: The field Query.old is deprecated. Use new."


def test_an_unknown_page_size_counts_as_the_largest(checked):
    query = """query($n: Int) { viewer { spaces(first: $n) { nodes {
      messages(last: 100) { nodes { id type content senderName createdAt } } } } } }"""
    assert "warning: With pages of 100, the cost (50,203)" in said(checked(a=query))[0]
    assert said(checked(variables={"n": 5})) == []
    assert "error: The cost (50,203) is over" in said(checked(variables={"n": 100}))[0]


async def test_client_directives_are_removed_and_the_cost_is_the_servers(checked, room):
    report = checked(apollo=APOLLO, relay=RELAY)
    assert said(report) == []
    chat, people, _ = report.operations
    assert chat.rules == {
        "CHAT_READER": ["ChatMessage"],
        "SPACE_MEMBER": ["Space.messages"],
        "SPACE_VISIBLE": ["Space"],
    }
    assert "members(first: 3)" in people.document
    for operation in (chat, people):
        result = await room.owner.send(operation.document, {"id": room.id})
        assert (result.codes, result["extensions"]["cost"]) == ([], operation.cost)


def test_the_example_app_passes():
    report = check(SCHEMA, read_documents([ROOT / "examples/web/src"], but=SDL), Settings(), {})
    assert report.operations
    assert [one for one in report.findings if one.severity == "error"] == []


async def test_the_command_as_a_persona(run, start_demo, tmp_path):
    moim = await start_demo()
    (tmp_path / "src").mkdir()
    (tmp_path / "src/chat.graphql").write_text(manual.operations("contract"))
    options = ("--schema", SDL, "--url", moim.url, "--data", moim.services.settings.data)

    def trying(persona, *more):
        return run("contract", "check", "src", "--as", persona, *options, *more)

    shown = next(one for one in manual.examples("contract", "console") if "--as" in one)
    assert await trying("space-participant").output() == shown.partition("\n")[2]

    (tmp_path / "src/more.graphql").write_text(
        "mutation Leave { signOut { userErrors { code } } }\n"
        "query Open($token: String!) { shared(token: $token) { type } }"
    )
    strict = trying("space-staff", "--json", "--strict")
    assert await strict.status() == 1
    result = json.loads(strict.stdout)
    assert [one["denied"] for one in result["operations"]] == [[], None, None]
    assert [one["message"] for one in result["findings"]] == [
        "Not run: give $token with --variables."
    ]
    assert await moim.personas["space-staff"].query("{ viewer { user { id } } }")

    (tmp_path / "src/chat.graphql").unlink()
    (tmp_path / "src/more.graphql").write_text(
        "query Live($id: ID!) @live { space(id: $id) { inviteCode } }\n"
        "query Refused($day: Date!) { viewer { study { week(of: $day) { __typename } } } }\n"
        'query Failing { space(id: "nonsense") { name } }'
    )
    (tmp_path / "values.json").write_text('{"day": "never"}')
    refused = trying("space-participant", "--variables", "values.json")
    assert await refused.status() == 1
    assert "live query Live" in refused.stdout
    assert [line for line in refused.stdout.splitlines() if "space-participant" in line] == [
        "  denied to space-participant: space.inviteCode (FORBIDDEN)",
        *["  fails for space-participant: BAD_USER_INPUT"] * 2,
    ]
