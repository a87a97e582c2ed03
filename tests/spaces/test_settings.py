"""Creating, editing and deleting a space."""

from tests.spaces.helpers import node, problems, race
from tests.support.files import fetch_image, picture, upload_image

SETTINGS = "name description inviteOnly allowGuests branding { logoUrl color }"
LOGO = "https://example.com/logo.png"


async def test_a_new_space_is_open_without_guests_and_owned_by_its_creator(moim):
    mina = await moim.user()
    select = f"space {{ {SETTINGS} members {{ nodes {{ role user {{ id }} }} }} }}"
    assert (await mina.do("createSpace", select, name="독서 모임"))["space"] == {
        "name": "독서 모임",
        "description": None,
        "inviteOnly": False,
        "allowGuests": False,
        "branding": None,
        "members": {"nodes": [{"role": "OWNER", "user": {"id": mina.id}}]},
    }


async def test_an_update_keeps_what_is_absent_and_clears_what_is_null(room):
    expected = {
        "name": "Books",
        "description": "Every\nweek",
        "inviteOnly": True,
        "allowGuests": False,
        "branding": {"logoUrl": LOGO, "color": "#112233"},
    }
    for input, change in [
        (dict(expected), {}),
        ({}, {}),
        ({"branding": {}}, {}),
        ({"name": "Films"}, {"name": "Films"}),
        ({"description": None}, {"description": None}),
        ({"inviteOnly": False}, {"inviteOnly": False}),
        ({"branding": {"color": "#abcdef"}}, {"branding": {"logoUrl": LOGO, "color": "#abcdef"}}),
        ({"branding": {"color": None}}, {"branding": {"logoUrl": LOGO, "color": None}}),
        ({"branding": None}, {"branding": None}),
    ]:
        expected |= change
        await room.owner.do("updateSpace", spaceId=room.id, **input)
        assert await room.read(room.participant, SETTINGS) == expected, input


async def test_a_bad_setting_is_named_and_nothing_changes(room):
    before = await room.read(room.owner, SETTINGS)
    for input, problem in [
        ({"name": None}, ("REQUIRED", "name")),
        ({"name": "  "}, ("REQUIRED", "name")),
        ({"name": "가" * 101}, ("TOO_LONG", "name")),
        ({"name": "two\nlines"}, ("INVALID", "name")),
        ({"inviteOnly": None}, ("REQUIRED", "inviteOnly")),
        ({"allowGuests": None}, ("REQUIRED", "allowGuests")),
        ({"description": "x" * 2001}, ("TOO_LONG", "description")),
        ({"description": "\x00"}, ("INVALID", "description")),
        ({"branding": {"color": "red"}}, ("INVALID", "branding.color")),
        ({"branding": {"logoUrl": "javascript:void(0)"}}, ("INVALID", "branding.logoUrl")),
    ]:
        result = await room.owner.attempt(
            "updateSpace", spaceId=room.id, **{"description": "Fine"} | input
        )
        assert problems(result) == [problem], input
    assert await room.read(room.owner, SETTINGS) == before


async def test_deleting_a_space_takes_all_that_is_in_it(room):
    party = await room.party(room.participant, room.staff)
    message = await room.say(room.participant, "Hi", partyId=party)
    deleted = await room.owner.do("deleteSpace", "deletedSpaceId", spaceId=room.id)
    assert deleted["deletedSpaceId"] == room.id
    for id in (room.id, party, message, room.participant.member_id):
        assert (await node(room.participant, id, "id")).codes == ["NOT_FOUND"], id
    assert await room.enter(room.participant) == "NOT_FOUND"
    viewer = await room.participant.query("{ viewer { spaces { totalCount } } }")
    assert viewer == {"spaces": {"totalCount": 0}}


async def test_writes_that_race_a_deletion_fail_cleanly(room, moim):
    late = [await moim.user() for _ in range(3)]
    attempts = [client.attempt("joinSpace", spaceId=room.id) for client in late]
    attempts += [room.staff.attempt("sendChatMessage", spaceId=room.id, content=c) for c in "abc"]
    attempts.insert(2, room.owner.attempt("deleteSpace", spaceId=room.id))
    assert set(await race(attempts)) <= {"OK", "NOT_FOUND"}
    assert (await room.look(room.owner, "id")).codes == ["NOT_FOUND"]


async def test_mutations_in_one_request_see_each_other_in_order(room):
    seen = "space { name messages { totalCount } members(role: STAFF) { totalCount } }"
    result = await room.owner.send(
        f"""mutation($id: ID!, $member: ID!) {{
          a: sendChatMessage(input: {{spaceId: $id, content: "a"}}) {{ it: message {{ {seen} }} }}
          b: updateSpace(input: {{spaceId: $id, name: "New"}}) {{ {seen} }}
          c: assignSpaceStaff(input: {{memberId: $member}}) {{ it: member {{ {seen} }} }}
          d: sendChatMessage(input: {{spaceId: $id, content: "d"}}) {{ it: message {{ {seen} }} }}
          e: transferSpaceOwnership(input: {{memberId: $member}}) {{ {seen} }}
          f: deleteSpace(input: {{spaceId: $id}}) {{ deletedSpaceId }}
        }}""",
        {"id": room.id, "member": room.participant.member_id},
    )
    assert result.denied == {"f": "FORBIDDEN"}
    spaces = [result["data"][key].get("it", result["data"][key])["space"] for key in "abcde"]
    assert [
        (s["name"], s["messages"]["totalCount"], s["members"]["totalCount"]) for s in spaces
    ] == [
        ("Room", 1, 1),
        ("New", 1, 1),
        ("New", 1, 2),
        ("New", 2, 2),
        ("New", 3, 2),
    ]


async def test_an_uploaded_logo_stays_when_the_colour_changes(room):
    logo = await upload_image(room.owner, picture(size=(20, 10)))
    for branding in ({"logoId": logo}, {"color": "#112233"}):
        await room.owner.do("updateSpace", spaceId=room.id, branding=branding)
    shown = (await room.read(room.moim.visitor, "branding { color logo { url } }"))["branding"]
    assert shown["color"] == "#112233"
    assert (await fetch_image(room.moim, shown["logo"]["url"])).size == (20, 10)
