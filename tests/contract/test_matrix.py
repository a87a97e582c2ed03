"""The matrix's form, and the pages made from the schema. slow_*.py try it on a server."""

import pytest

from core.errors import SetupError
from gateway.contract.access_page import access_page
from gateway.contract.matrix import Matrix, Row, read_matrix
from gateway.contract.probes import Probe, without_a_row
from gateway.contract.sdl import schema_from
from gateway.contract.verify import differences
from tests.contract.stages import PROBES, SCHEMA
from tests.support import manual

SMALL = """
interface Node { id: ID! }
type Room implements Node { id: ID! name: String code: String @requires(rule: STAFF) }
type Query { node(id: ID!): Node room(id: ID!): Room }
enum Rule { STAFF OWNER }
directive @requires(rule: Rule!) on FIELD_DEFINITION
"""


def test_everything_in_the_schema_has_a_row():
    missing = list(without_a_row(SCHEMA, PROBES))
    assert not missing, "Say who may use these in gateway/contract/matrix/."


def test_the_access_page_is_current():
    current = manual.page("access") == access_page(SCHEMA)
    assert current, "Run: .venv/bin/moim schema access > docs/access.md"


def test_root_fields_entities_and_guarded_fields_each_need_a_row():
    schema = schema_from(SMALL, "small")

    def missing(*paths):
        probes = [Probe(schema, Row(path, "room", "anyone", "a.toml"), {}) for path in paths]
        return list(without_a_row(schema, probes))

    assert missing() == ["Query.node", "Query.room", "Room", "Room.code"]
    assert missing("Room", "room") == ["Room.code"]
    assert missing("Room", "room.code") == []
    with pytest.raises(SetupError, match=r"Room\.gone, which the schema lacks"):
        missing("Room.gone")


def test_who_is_read_from_left_to_right():
    matrix, everyone = Matrix(groups={"staff": "a b", "loop": "loop"}), ["a", "b", "c"]
    assert matrix.personas("anyone -staff a", everyone) == {"a", "c"}
    assert matrix.personas("nobody", everyone) == set()
    for wrong in ("stuff", "loop"):
        with pytest.raises(SetupError, match="no persona and no group"):
            matrix.personas(wrong, everyone)


@pytest.mark.parametrize("text", ["[on", "[onn.room]\na = 'b'", "[on.room]\na = 1"])
def test_a_damaged_matrix_is_named(tmp_path, text):
    (tmp_path / "rooms.toml").write_text(text)
    with pytest.raises(SetupError, match=r"rooms\.toml: "):
        read_matrix(tmp_path)


def test_a_served_schema_differs_by_its_policy_but_not_by_line_ends():
    schema = schema_from(SMALL, "small")
    assert differences(schema, SMALL.replace("\n", "\r\n"), SMALL) == []
    served = SMALL.replace("rule: STAFF", "rule: OWNER")
    assert differences(schema, SMALL, served) == [
        "breaking: Room.code requires OWNER in place of STAFF."
    ]
    assert differences(schema, SMALL, SMALL.replace("id: ID! name: String", "name: String id: ID!"))


def test_an_answer_that_is_no_denial_and_no_success_fits_no_row():
    probe = next(one for one in PROBES if one.row.path == "updateSpace")

    def allowed(code, **where):
        error = {"message": "No.", "extensions": {"code": code}, **where}
        return probe.outcome({"errors": [error]}, "p0").allowed

    assert allowed("FORBIDDEN", path=["p0"]) is False
    assert allowed("UNAVAILABLE", path=["p0"]) is True
    assert allowed("UNAVAILABLE") is None
    assert allowed("RATE_LIMITED", path=["p0"]) is None
    assert allowed("INTERNAL", path=["p0"]) is None
