"""Joining, guests, invite codes and ownership."""

from tests.spaces.helpers import problems, race
from tests.support.spaces import Room

INVITE = "query($code: String!) { spaceInvite(code: $code) { spaceId name allowGuests } }"


async def roles(room):
    members = await room.nodes(room.owner, "members", "id role")
    return {member["id"]: member["role"] for member in members}


async def test_joining_many_times_at_once_makes_one_member_and_keeps_a_role(room, moim):
    mina = await moim.user()
    joins = [one.attempt("joinSpace", spaceId=room.id) for one in (mina, room.staff) * 4]
    assert await race(joins) == {"OK": 8}
    found = await roles(room)
    assert sorted(found.values()) == ["OWNER", "PARTICIPANT", "PARTICIPANT", "STAFF"]


async def test_guests_and_anonymous_users_join_only_where_the_owner_allows(moim):
    room, anonymous = await Room.create(moim), await moim.user(kind="ANONYMOUS")
    refused = await moim.visitor.attempt("joinSpaceAsGuest", spaceId=room.id, name="Noah")
    assert (refused.outcome, await room.enter(anonymous)) == ("FORBIDDEN", "FORBIDDEN")
    await room.owner.do("updateSpace", spaceId=room.id, allowGuests=True)
    guest = await room.guest()
    assert await room.enter(anonymous) == "OK"

    await room.owner.do("updateSpace", spaceId=room.id, allowGuests=False)
    await room.say(guest, "Still here")
    await guest.do("leaveSpace", spaceId=room.id)
    assert await room.enter(guest) == "FORBIDDEN"


async def test_a_guest_token_opens_one_space_and_nothing_else(room, moim):
    guest, other = await room.guest("노아"), await Room.create(moim, allowGuests=True)
    select = "user { displayName kind } spaces { nodes { id } } plan { tier }"
    result = await guest.send(f"{{ viewer {{ {select} planUsage {{ ownedSpaces }} }} }}")
    assert result.value["user"] == {"displayName": "노아", "kind": "GUEST"}
    assert result.value["spaces"]["nodes"] == [{"id": room.id}]
    assert result.denied == {"viewer.plan": "FORBIDDEN", "viewer.planUsage": "FORBIDDEN"}
    assert await other.enter(guest) == "FORBIDDEN"
    assert await other.read(guest, "name") == {"name": "Room"}

    second = await guest.do("joinSpaceAsGuest", "token", spaceId=other.id, name="노아")
    second = moim.client(second["token"])
    for client, own, foreign in ((guest, room, other), (second, other, room)):
        assert await own.texts(client) == []
        assert (await foreign.look(client, "messages { totalCount }")).codes == ["FORBIDDEN"]
    moim.clock.advance(days=14)
    assert (await room.look(guest, "name")).codes == ["UNAUTHENTICATED"]


async def test_a_refused_guest_leaves_no_user_behind(moim):
    room = await Room.create(moim, allowGuests=True, inviteOnly=True)
    count = "SELECT count(*) FROM users"
    before = await moim.database.fetch(count)
    for name, code, problem in [
        ("Noah", None, ("INVITE_REQUIRED", "inviteCode")),
        (" \u3164", room.code, ("REQUIRED", "name")),
        ("a\nb", room.code, ("INVALID", "name")),
        ("가" * 51, room.code, ("TOO_LONG", "name")),
    ]:
        result = await moim.visitor.attempt(
            "joinSpaceAsGuest", "token", spaceId=room.id, name=name, inviteCode=code
        )
        assert (problems(result), result.value["token"]) == ([problem], None)
    assert await moim.database.fetch(count) == before
    await room.guest("가" * 50)


async def test_an_invite_only_space_needs_its_own_code_however_it_is_typed(moim):
    room, other = await Room.create(moim, inviteOnly=True), await Room.create(moim)
    mina = await moim.user(role="ADMIN")
    for code in (None, "", "초대", room.code[:-1], other.code):
        result = await mina.attempt("joinSpace", spaceId=room.id, inviteCode=code)
        assert problems(result) == [("INVITE_REQUIRED", "inviteCode")], code
    typed = f" {room.code.lower().replace('-', ' ')}\n"
    preview = await moim.visitor.query(INVITE, code=typed)
    assert preview == {"spaceId": room.id, "name": "Room", "allowGuests": False}
    await mina.do("joinSpace", spaceId=room.id, inviteCode=typed)
    await (await moim.user(role="SUPER_ADMIN")).do("joinSpace", spaceId=room.id)

    await mina.do("leaveSpace", spaceId=room.id)
    assert (await mina.attempt("joinSpace", spaceId=room.id)).outcome == "INVITE_REQUIRED"


async def test_rotating_ends_the_old_code_and_keeps_the_members(moim):
    room = await Room.create(moim, inviteOnly=True, allowGuests=True)
    member, late = await room.join(), await moim.user()
    rotated = await room.owner.do("rotateSpaceInviteCode", "space { inviteCode }", spaceId=room.id)
    assert await room.enter(late) == "INVITE_REQUIRED"
    assert (await late.send(INVITE, {"code": room.code})).codes == ["NOT_FOUND"]
    await room.say(member, "Still here")
    room.code = rotated["space"]["inviteCode"]
    assert await room.enter(late) == "OK"
    await room.guest()


async def test_a_transfer_makes_the_old_owner_staff_and_lifts_the_new_owners_mute(room):
    heir = room.participant
    await room.owner.do("muteSpaceMember", memberId=heir.member_id, minutes=5)
    select = "space { owner { id restriction } viewerMember { role } }"
    done = await room.owner.do("transferSpaceOwnership", select, memberId=heir.member_id)
    assert done["space"] == {
        "owner": {"id": heir.member_id, "restriction": "NONE"},
        "viewerMember": {"role": "STAFF"},
    }
    (notice,) = await room.nodes(heir, "messages", "type senderKind sender { id } content")
    assert "Participant" in notice.pop("content")
    assert notice == {"type": "SYSTEM", "senderKind": "SYSTEM", "sender": None}
    assert (await room.owner.attempt("deleteSpace", spaceId=room.id)).outcome == "FORBIDDEN"
    assert (await heir.attempt("leaveSpace", spaceId=room.id)).outcome == "WRONG_STATE"
    await room.owner.do("leaveSpace", spaceId=room.id)


async def test_racing_transfers_leave_exactly_one_owner(room, moim, start):
    servers = [moim, await start()]
    heirs = [await room.join() for _ in range(6)]

    def transfers(actor):
        return race(
            actor.at(servers[n % 2]).attempt("transferSpaceOwnership", memberId=heir.member_id)
            for n, heir in enumerate(heirs)
        )

    assert await transfers(room.owner) == {"OK": 1, "FORBIDDEN": 5}
    assert list((await roles(room)).values()).count("OWNER") == 1
    # A super admin keeps the right after each transfer, so these go through one after another.
    outcomes = await transfers(await moim.user(role="SUPER_ADMIN"))
    assert outcomes in ({"OK": 6}, {"OK": 5, "FORBIDDEN": 1})
    assert list((await roles(room)).values()).count("OWNER") == 1


async def test_a_transfer_that_races_its_recipients_exit_leaves_an_active_owner(moim):
    for turn in range(6):
        room = await Room.create(moim)
        heir, staff = await room.join(), await room.join(staff=True)
        attempts = [
            room.owner.attempt("transferSpaceOwnership", memberId=heir.member_id),
            heir.attempt("leaveSpace", spaceId=room.id)
            if turn % 3
            else staff.attempt("kickSpaceMember", memberId=heir.member_id),
        ]
        assert (await race(attempts[:: 1 if turn % 2 else -1]))["OK"] == 1
        assert list((await roles(room)).values()).count("OWNER") == 1
