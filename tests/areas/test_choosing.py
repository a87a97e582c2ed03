"""MOIM_AREAS serves some of the built-in areas."""

import json
import re

import pytest

from core.areas import load_areas
from gateway.jobs import jobs_of
from gateway.policy.startup import load_api
from resolvers.jobs import Schedule
from tests.admin.helpers import NODE, export, guide_with, report, review, tables_holding
from tests.support.spaces import Room

STUDY = ["study", "memberships"]
# A type, a query, a mutation and a rule of each.
MARKS = {
    "spaces": ("Space", "apiKeySpaces", "sendChatMessage", "SPACE_STAFF"),
    "places": ("ReviewPosted", "guide", "createReview", "GUIDE_OWNER"),
    "memberships": ("GiftCode", "paymentProviders", "redeemGiftCode", "ACTIVE_MEMBERSHIP"),
    "study": ("Card", "shared", "startStudySession", "STUDY_OWNER"),
    "cohorts": ("Cohort", "cohort", "createCohort", "COHORT_ADMIN"),
    "writings": ("Team", "team", "createTeam", "TEAM_OWNER"),
}


@pytest.mark.parametrize(
    "chosen", [["accounts"], STUDY, *([name] for name in MARKS if name != "study")], ids=",".join
)
def test_the_schema_has_the_chosen_areas_and_no_other(chosen):
    schema = load_api(load_areas(tuple(chosen))).schema
    places = (
        schema.type_map,
        schema.query_type.fields,
        schema.mutation_type.fields,
        schema.type_map["Rule"].values,
    )
    for name, marks in MARKS.items():
        assert [mark in place for mark, place in zip(marks, places, strict=True)] == [
            name in chosen
        ] * 4
    assert {"signIn", "deleteAccount", "suspendUser"} <= schema.mutation_type.fields.keys()


async def test_routes_examples_and_schedules_go_with_their_area(start):
    some, every = await start(areas=STUDY), await start()
    assert (await every.http.get("/stickers/star.svg")).status_code == 200
    assert (await some.http.get("/stickers/star.svg")).status_code == 404
    sdl = (await some.http.get("/schema.graphql")).text
    assert "type Card " in sdl
    assert "type Space " not in sdl
    assert "The id of one of these: User." in sdl

    page = (await some.http.get("/graphql", headers={"accept": "text/html"})).text
    shown = set(re.findall(r'"area":"(\w+)"', page))
    assert "Cards" in shown
    assert "Spaces" not in shown

    gone = set(jobs_of(every.services.areas)) - set(jobs_of(some.services.areas))
    assert "match-cohorts" in {job.name for job in gone}
    assert all(isinstance(job, Schedule) for job in gone)


async def test_export_and_deletion_cover_an_area_that_is_off(start):
    every, some = await start(), await start(areas=STUDY)
    room = await Room.create(every)
    leaver = await room.join("Leaver")
    await room.say(leaver, "said-before-the-change")
    guide = await guide_with(every, leaver)
    await review(leaver, guide, "reviewed-before-the-change")
    leaver = leaver.at(some)
    assert (await leaver.send(NODE, {"id": room.id})).codes == ["BAD_USER_INPUT"]

    data, _ = await export(leaver)
    assert "said-before-the-change" in json.dumps(data["spaces"])
    assert "reviewed-before-the-change" in json.dumps(data["places"])
    await leaver.do("deleteAccount", userId=leaver.id)
    assert await tables_holding(some, "-before-the-change") == set()

    refusal = await room.owner.at(some).attempt("deleteAccount", userId=room.owner.id)
    assert refusal.value["userErrors"][0]["message"] == (
        "Hand over or delete these groups first: “Room”."
        " For that, this server's operator must turn spaces on."
    )


async def test_moderators_still_see_and_remove_what_an_area_that_is_off_left(start):
    every, some = await start(), await start(areas=STUDY)
    room, root = await Room.create(every), await every.user("Root", role="SUPER_ADMIN")
    reader = await room.join()
    message = await room.say(room.owner, "left-behind")
    filed = await report(reader, message)
    await root.do("updateSpace", spaceId=room.id, name="Renamed")

    assert (
        await reader.at(some).attempt("createReport", targetId=message, reason="SPAM")
    ).outcome == "INVALID"
    await root.at(some).do("resolveReport", reportId=filed, removeContent=True)
    acts = "query($id: ID) { auditLog { entries(actorId: $id) { nodes { action } } } }"
    logged = (await root.at(some).query(acts, id=root.id))["entries"]["nodes"]
    assert [one["action"] for one in logged] == [
        "REPORT_RESOLVED",
        "CONTENT_REMOVED",
        "SPACE_OVERRIDDEN",
    ]


async def test_a_wrong_choice_is_one_line(run):
    for arguments, areas, words in [
        (
            ["serve"],
            "study,membership",
            "MOIM_AREAS: there is no area 'membership'; choose from spaces",
        ),
        (["schema", "print"], "study", "the area study needs memberships; add it to MOIM_AREAS"),
        (["serve", "--demo", "--port", "0"], "places", "the demo needs every area"),
    ]:
        assert words in await run(*arguments, areas=areas).error()
