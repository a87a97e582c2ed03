"""Members' requests to change a place."""

from tests.support.places import faults, race, read


async def test_approving_applies_only_what_was_proposed(circle):
    place = await circle.place(category="한식")
    request = await circle.request(circle.member, place, name="국밥집", lat=38, category=None)
    shown = await read(circle.member, request, "status proposed { name lat clearsCategory }")
    assert shown == {
        "status": "OPEN",
        "proposed": {"name": None, "lat": 38, "clearsCategory": True},
    }
    await circle.owner.do("updatePlace", placeId=place, name="새 이름")
    select = "request { status place { name lat category } }"
    approved = await circle.owner.do("approvePlaceChangeRequest", select, requestId=request)
    assert approved["request"] == {
        "status": "APPROVED",
        "place": {"name": "새 이름", "lat": 38, "category": None},
    }


async def test_a_request_is_decided_once_under_a_race(circle, start):
    owners, place = [circle.owner, circle.owner.at(await start())] * 2, await circle.place()
    request = await circle.request(circle.member, place)
    attempts = [one.attempt("approvePlaceChangeRequest", requestId=request) for one in owners]
    attempts += [
        one.attempt("rejectPlaceChangeRequest", requestId=request, reason="아뇨") for one in owners
    ]
    results = await race(circle.moim, "place_change_requests", attempts)
    outcomes = [result.outcome for result in results]
    assert sorted(outcomes) == ["OK"] + ["WRONG_STATE"] * 7
    approved = outcomes.index("OK") < len(owners)
    shown = await read(circle.owner, request, "status place { status }")
    expected = ("APPROVED", "DELETED") if approved else ("REJECTED", "ACTIVE")
    assert (shown["status"], shown["place"]["status"]) == expected
    log = await circle.nodes(circle.owner, "log", "action request { id }")
    assert [one["action"] for one in log if one["request"]] == [f"REQUEST_{expected[0]}"]

    await circle.owner.do("restorePlace", placeId=place)
    again = await circle.owner.attempt("approvePlaceChangeRequest", requestId=request)
    assert (again.outcome, await circle.names()) == ("WRONG_STATE", ["국밥집"])


async def test_members_list_their_own_and_the_owner_lists_all(circle):
    other, place = await circle.join(), await circle.place()
    mine, theirs = await circle.request(circle.member, place), await circle.request(other, place)
    blank = await circle.owner.attempt("rejectPlaceChangeRequest", requestId=mine, reason=" ")
    assert faults(blank) == {"reason": "REQUIRED"}
    await circle.owner.do("rejectPlaceChangeRequest", requestId=mine, reason="영업 중")

    async def listed(client, arguments=""):
        found = await circle.nodes(client, "changeRequests", "id rejectionReason", arguments)
        return {one["id"]: one["rejectionReason"] for one in found}

    assert await listed(circle.member) == {mine: "영업 중"}
    assert await listed(circle.member, "status: OPEN") == {}
    assert await listed(circle.owner) == {mine: "영업 중", theirs: None}
    assert await listed(circle.owner, "status: OPEN") == await listed(other) == {theirs: None}
    assert await circle.names() == ["국밥집"]


async def test_requests_that_make_no_sense_are_refused(circle):
    place = await circle.place()
    for type, proposed, code in [
        ("PLACE_EDIT", None, "REQUIRED"),
        ("PLACE_EDIT", {"name": "국밥집"}, "REQUIRED"),
        ("PLACE_DELETE", {"name": "딴 이름"}, "INVALID"),
    ]:
        result = await circle.member.attempt(
            "requestPlaceChange", placeId=place, type=type, proposed=proposed
        )
        assert faults(result) == {"proposed": code}

    edit = await circle.request(circle.member, place, name="딴 이름")
    await circle.owner.do(
        "approvePlaceChangeRequest", requestId=await circle.request(circle.member, place)
    )
    late = await circle.owner.attempt("approvePlaceChangeRequest", requestId=edit)
    assert late.outcome == "WRONG_STATE"
    shown = await read(circle.owner, edit, "status place { name status }")
    assert shown == {"status": "OPEN", "place": {"name": "국밥집", "status": "DELETED"}}
