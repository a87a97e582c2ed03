"""Transactions, their order, and what a failure shows."""

from uuid import uuid4

import pytest

from core.errors import UserError, UserErrorCode
from datasources.spaces.tables import MEMBERS, SPACES
from tests.support.transports import TRANSPORTS, send_over


async def test_mutations_in_one_request_see_each_others_effect_in_order(room):
    result = await room.staff.send(
        """
        mutation($id: ID!) {
          one: sendChatMessage(input: {spaceId: $id, content: "1"}) { ...Seen }
          updateProfile(input: {displayName: "Renamed"}) { viewer { user { displayName } } }
          ... { two: sendChatMessage(input: {spaceId: $id, content: "2"}) { ...Seen } }
          skipped: signOut @skip(if: true) { __typename }
          __typename
          leaveSpace(input: {spaceId: $id}) { member { isActive } }
          left: sendChatMessage(input: {spaceId: $id, content: "3"}) { ...Seen }
          signOut { __typename }
          out: updateProfile(input: {displayName: "Too late"}) { __typename }
        }
        fragment Seen on SendChatMessagePayload {
          message { sender { name } space { messages(type: MESSAGE) { totalCount } } }
        }
        """,
        {"id": room.id},
    )
    data = result["data"]
    seen = [data[name]["message"] for name in ("one", "two")]
    assert [one["sender"]["name"] for one in seen] == ["Staff", "Renamed"]
    assert [one["space"]["messages"]["totalCount"] for one in seen] == [1, 2]
    assert data["__typename"] == "Mutation"
    assert "skipped" not in data
    assert data["leaveSpace"] == {"member": {"isActive": False}}
    assert result.denied == {"left": "FORBIDDEN", "out": "UNAUTHENTICATED"}


@pytest.mark.usefixtures("logs")
@pytest.mark.parametrize("keyed", [False, True])
async def test_a_late_failure_undoes_the_row_the_log_entry_and_the_event(room, monkeypatch, keyed):
    state = "eventCursor log { totalCount } members { nodes { restriction } }"
    before = await room.read(room.owner, state)
    update = MEMBERS.update
    for failure, outcome in (
        (UserError(UserErrorCode.WRONG_STATE, "Not now."), "WRONG_STATE"),
        (RuntimeError(), "INTERNAL"),
    ):

        async def update_then_fail(*args, failure=failure, **values):
            await update(*args, **values)
            raise failure

        monkeypatch.setattr(MEMBERS, "update", update_then_fail)
        result = await room.owner.attempt(
            "muteSpaceMember",
            key=uuid4().hex if keyed else None,
            memberId=room.participant.member_id,
            minutes=5,
        )
        assert result.outcome == outcome
        assert await room.read(room.owner, state) == before


async def test_an_internal_error_is_masked_and_logged_under_its_request_id(room, monkeypatch, logs):
    async def fail(db, ids):
        await db.fetch("SELECT hidden_detail")

    monkeypatch.setattr(SPACES, "by_id", fail)
    monkeypatch.setattr(SPACES, "source", "(SELECT * FROM spaces WHERE hidden_detail)")
    query = f'{{ space(id: "{room.id}") {{ name }} viewer {{ user {{ displayName }} }} }}'
    stream = f'subscription {{ spaceEvents(spaceId: "{room.id}") {{ cursor }} }}'
    cases = [(one, query) for one in TRANSPORTS] + [("sse", stream), ("socket", stream)]
    ids = set()
    for transport, document in cases:
        logs.clear()
        result = await send_over(transport, room.owner, document)
        assert result.codes == ["INTERNAL"]
        assert "hidden_detail" not in str(result)
        (entry,) = logs
        assert entry["request_id"] == result["errors"][0]["extensions"]["requestId"]
        assert "hidden_detail" in str(entry["exc_info"])
        ids.add(entry["request_id"])
        if document is query:
            assert result["data"] == {"space": None, "viewer": {"user": {"displayName": "Owner"}}}
    assert len(ids) == len(cases)
    response = await room.moim.http.post("/graphql", json={"query": query})
    request_id = response.json()["errors"][0]["extensions"]["requestId"]
    assert response.headers["x-request-id"] == request_id


async def test_a_null_variable_for_a_required_argument_is_the_callers_fault(room):
    for document in (
        'query($v: ID = "x") { node(id: $v) { id } }',
        "query($v: Boolean = true) { viewer { role @skip(if: $v) } }",
        "mutation($v: Boolean = true) { signOut @skip(if: $v) { __typename } }",
        'mutation($v: ID = "x") { leaveSpace(input: {spaceId: $v}) { __typename } }',
        'subscription($v: ID = "x") { spaceEvents(spaceId: $v) { cursor } }',
    ):
        result = await send_over("socket", room.staff, document, {"v": None})
        assert result.codes == ["BAD_USER_INPUT"], document
