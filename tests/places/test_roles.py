"""Every kind of person against every field and every mutation."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.files import upload_image, upload_table
from tests.support.places import LONG_AGO, Circle, look, read
from tests.support.spaces import Room

SDL = (Path(__file__).parents[2] / "schema.graphql").read_text(encoding="utf-8")
OWNER = {"owner"}
AUTHOR = {"author"}
MEMBERS = OWNER | AUTHOR | {"member"}
JOINED = MEMBERS | {"pending", "demoted"}
FULL = JOINED | {"removed", "other owner", "super admin"}
ACCOUNTS = FULL | {"anonymous"}
ALL = ACCOUNTS | {"guest", "visitor"}
COUNT = "{ totalCount }"
# For each entity: who reaches it, and who of those reads each field.
FIELDS = {
    "guide": {
        "id, name, description, ratingLabels { label }, categories, createdAt": ALL,
        f"places {COUNT}, viewerMember {{ id }}": ALL,
        f"owner {{ id }}, eventCursor, changeRequests {COUNT}": MEMBERS,
        f"queueCursor, members {COUNT}, log {COUNT}, hiddenReviews {COUNT}": OWNER,
        f"hiddenPlaces {COUNT}, deletedPlaces {COUNT}": OWNER,
    },
    "place": {
        "id, guide { id }, externalId, name, address, category, lat, lng, source, status": ALL,
        "createdAt, distanceMeters(to: {lat: 0 lng: 0}), stats { average }": ALL,
        f"createdBy {{ id }}, photos {COUNT}, reviews {COUNT}, visits {COUNT}": MEMBERS,
    },
    "review": {
        "id, place { id }, author { id }, tier, body, photos { url }, visit { id }": MEMBERS,
        "createdAt, editedAt, hiddenAt, hiddenReason": MEMBERS,
    },
    "visit": {"id, place { id }, author { id }, visitedAt, companions, revisitIntent": MEMBERS},
    "pen_name": {"id, nickname": MEMBERS},
    "record": {
        "id, guide { id }, user { id }, authorId, nickname, role, isActive": OWNER | AUTHOR,
        "joinedAt": OWNER | AUTHOR,
        "eventCursor": AUTHOR,
    },
    "request": {
        "id, place { id }, author { id }, type, proposed { name }, note, status": OWNER | AUTHOR,
        "rejectionReason, createdAt, decidedAt": OWNER | AUTHOR,
    },
    "entry": {
        "id, action, actor { id }, member { id }, place { id }, review { id }": OWNER,
        "request { id }, reason, changedFields, count, createdAt": OWNER,
    },
}


def refusal(name):
    return "UNAUTHENTICATED" if name == "visitor" else "FORBIDDEN"


@pytest.fixture
async def cast(moim):
    circle = await Circle.with_people(moim)
    owner, author = circle.owner, await circle.join("글쓴이")
    demoted, removed = await circle.join(), await circle.join()
    await owner.do("demoteGuideMember", memberId=demoted.member_id)
    await owner.do("removeGuideMember", memberId=removed.member_id)
    place = await circle.place(by=author)
    visit = await circle.visit(author, place)
    photos = [await upload_image(author)]
    people = {
        "owner": owner,
        "author": author,
        "member": circle.member,
        "pending": circle.pending,
        "demoted": demoted,
        "removed": removed,
        "other owner": (await Circle.create(moim)).owner,
        "super admin": await moim.user(role="SUPER_ADMIN"),
        "anonymous": await moim.user(kind="ANONYMOUS"),
        "guest": await (await Room.create(moim, allowGuests=True)).guest(),
        "visitor": moim.visitor,
    }
    return SimpleNamespace(
        circle=circle,
        people=people,
        guide=circle.id,
        place=place,
        visit=visit,
        review=await circle.review(author, place, visitId=visit, photoIds=photos),
        request=await circle.request(author, place, name="새 이름"),
        record=author.member_id,
        pen_name=author.author_id,
        entry=(await circle.nodes(owner, "log", "id"))[0]["id"],
    )


async def test_every_person_against_every_field(cast):
    for thing, groups in FIELDS.items():
        id = getattr(cast, thing)
        fields = {one: allowed for group, allowed in groups.items() for one in group.split(", ")}
        readers = {re.match(r"\w+", one)[0]: allowed for one, allowed in fields.items()}
        body = re.search(rf"^type {id.partition('_')[0]} .*?^}}", SDL, re.MULTILINE | re.DOTALL)[0]
        assert set(readers) == set(re.findall(r"^  (\w+)[(:]", body, re.MULTILINE))
        for name, client in cast.people.items():
            result = await look(client, id, " ".join(fields))
            if name not in readers["id"]:
                assert (result.value, result.denied) == (None, {"node": refusal(name)}), (id, name)
                continue
            closed = [field for field, allowed in readers.items() if name not in allowed]
            assert result.denied == {f"node.{one}": refusal(name) for one in closed}, (id, name)
            assert all(result.value[field] is None for field in closed)


async def test_every_person_against_every_mutation(cast):
    circle, owner = cast.circle, cast.people["owner"]
    guide, place, review = (
        {"guideId": cast.guide},
        {"placeId": cast.place},
        {"reviewId": cast.review},
    )
    visit, target = {"visitId": cast.visit}, {"memberId": (await circle.join()).member_id}
    other = await circle.request(cast.people["author"], cast.place)
    file = await upload_table(owner, "name,lat,lng\n가게,37,127")
    # In an order in which each leaves what the next one needs.
    cases = [
        ("createGuide", {"name": "새 지도", "nickname": "나야"}, FULL),
        ("updateGuide", guide | {"name": "저녁 지도"}, OWNER),
        ("setRatingLabels", guide | {"labels": [{"tier": "S", "label": "최고"}]}, OWNER),
        ("recomputePlaceStats", guide, OWNER),
        ("importPlaces", guide | {"fileId": file}, OWNER),
        ("addPlace", guide | {"name": "집", "address": "", "lat": 0, "lng": 0}, MEMBERS),
        ("updatePlace", place | {"name": "집"}, OWNER),
        ("restorePlace", place, OWNER),
        ("createReview", place | {"tier": "B", "body": "보통"}, MEMBERS),
        ("updateReview", review | {"tier": "C"}, AUTHOR),
        ("restoreReview", review, OWNER),
        ("hideReview", {"reviewId": await circle.review(circle.member, cast.place)}, OWNER),
        ("deleteReview", review, AUTHOR),
        ("createVisit", place | {"visitedAt": LONG_AGO}, MEMBERS),
        ("updateVisit", visit | {"companions": "가족"}, AUTHOR),
        ("deleteVisit", visit, AUTHOR),
        ("requestPlaceChange", place | {"type": "PLACE_DELETE"}, MEMBERS),
        ("approvePlaceChangeRequest", {"requestId": cast.request}, OWNER),
        ("rejectPlaceChangeRequest", {"requestId": other, "reason": "영업 중"}, OWNER),
        ("hidePlace", place, OWNER),
        ("deletePlace", {"placeId": await circle.place()}, OWNER),
        ("updateGuideMember", {"memberId": cast.record, "nickname": "딴이름"}, AUTHOR),
        ("demoteGuideMember", target, OWNER),
        ("approveGuideMember", target, OWNER),
        ("removeGuideMember", target, OWNER),
        (
            "joinGuide",
            {"guideId": (await Circle.create(circle.moim)).id, "nickname": "나야"},
            ACCOUNTS,
        ),
        ("transferGuideOwnership", {"memberId": circle.member.member_id}, OWNER),
        ("leaveGuide", guide, JOINED - {"member"}),
        ("deleteGuide", guide, {"member"}),
    ]
    declared = re.findall(r"^  (\w+)\(\n.*\n +input: .*\n  \): .*rule: GUIDE_", SDL, re.MULTILINE)
    assert {*declared, "createGuide", "joinGuide"} == {case[0] for case in cases}
    for mutation, input, allowed in cases:
        # Those who may not go first, as those who may can use the thing up.
        for name in sorted(cast.people, key=allowed.__contains__):
            expected = "OK" if name in allowed else refusal(name)
            if (mutation, name) == ("leaveGuide", "member"):  # The owner by then.
                expected = "WRONG_STATE"
            outcome = (await cast.people[name].attempt(mutation, **input)).outcome
            assert outcome == expected, (mutation, name)


async def test_every_person_against_every_subscription(cast):
    circle, owner = cast.circle, cast.people["owner"]
    rights = {"guideModerationQueue": OWNER, "guideActivity": MEMBERS, "guideOutcomes": JOINED}
    admitted = []
    for name, client in cast.people.items():
        socket = await client.socket()
        for field, allowed in rights.items():
            query = f"subscription($id: ID!) {{ {field}(guideId: $id) {{ cursor }} }}"
            stream = await socket.subscribe(query, {"id": circle.id})
            if name in allowed:
                admitted.append(stream)
            else:
                assert await stream.end() == refusal(name), (field, name)
    await owner.do("deleteGuide", guideId=circle.id)
    assert [await stream.end() for stream in admitted] == ["NOT_FOUND"] * 9


async def test_a_pending_person_sees_what_a_visitor_sees_and_their_own_record(cast):
    select = "name ratingLabels { label } places { nodes { name stats { average visitCount } } }"
    pending, visitor = cast.people["pending"], cast.people["visitor"]
    assert await read(pending, cast.guide, select) == await read(visitor, cast.guide, select)
    own = await read(pending, pending.member_id, "nickname role")
    assert own == {"nickname": "새내기", "role": "PENDING"}
