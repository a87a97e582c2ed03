"""Every kind of person against every action, every target and every guarded field."""

from itertools import product

import pytest

from core.ids import split_id
from datasources.accounts.tables import USERS
from datasources.spaces.tables import SpaceRole
from permissions.spaces.roles import LEAST_ROLE
from permissions.spaces.rules import SpaceRule
from tests.spaces.helpers import node
from tests.support.spaces import Room

OUTSIDE, PARTICIPANT, STAFF, OWNER = range(4)
RANKS = {
    "owner": OWNER,
    "super admin": OWNER,
    "joined super admin": OWNER,
    "staff": STAFF,
    "other staff": STAFF,
    "participant": PARTICIPANT,
    "guest": PARTICIPANT,
    "anonymous": PARTICIPANT,
    "past member": OUTSIDE,
    "outsider": OUTSIDE,
    "guest elsewhere": OUTSIDE,
    "admin": OUTSIDE,
    "moderator": OUTSIDE,
    "signed out": OUTSIDE,
}
MEMBERS = [name for name, rank in RANKS.items() if rank and name != "super admin"]
TARGETS = [*MEMBERS, "past member"]
WEAK = ("guest", "anonymous")
TABLES = {
    "spaces": "id",
    "space_parties": "space_id",
    "space_members": "space_id",
    "chat_messages": "space_id",
}


@pytest.fixture
async def cast(room, moim):
    """`room.people` has each of RANKS, and `room.said` a message from each of TARGETS."""
    elsewhere = await Room.create(moim, allowGuests=True)
    room.people = {
        "owner": room.owner,
        "super admin": await moim.user(role="SUPER_ADMIN"),
        "joined super admin": await room.join(role="SUPER_ADMIN"),
        "staff": room.staff,
        "other staff": await room.join(staff=True),
        "participant": room.participant,
        "guest": await room.guest(),
        "anonymous": await room.join(kind="ANONYMOUS"),
        "past member": await room.join(staff=True),
        "outsider": elsewhere.owner,
        "guest elsewhere": await elsewhere.guest(),
        "admin": await moim.user(role="ADMIN"),
        "moderator": await moim.user(role="MODERATOR"),
        "signed out": moim.visitor,
    }
    room.said = {name: await room.say(room.people[name], name) for name in TARGETS}
    await room.people["past member"].do("leaveSpace", spaceId=room.id)
    return room


class Trials:
    """Tries mutations on one state of a space, which it puts back after each."""

    def __init__(self, room):
        self.room = room
        self.db = room.moim.database
        self.key = split_id(room.id)[1]
        self.before = self.guests = None

    async def _state(self):
        owned = TABLES | {"events": "stream_id", "audit_log": "scope_id"}
        tables = ", ".join(
            f"(SELECT jsonb_agg(t ORDER BY t::text) FROM {table} t WHERE {column} = $1)"
            for table, column in owned.items()
        )
        return tuple((await self.db.fetch(f"SELECT {tables}", self.key))[0])

    async def outcome(self, actor, mutation, **input):
        self.before = self.before or await self._state()
        self.guests = self.guests or await USERS.select(self.db, "scope_id = $1", self.key)
        self.room.moim.clock.advance(minutes=1)  # Past every rate.
        outcome = (await self.room.people[actor].attempt(mutation, **input)).outcome
        if outcome == "OK":
            await self._restore()
        return outcome

    async def expect(self, mutation, cases):
        """Each case is (label, actor, input, outcome). The refused ones must change nothing."""
        before = await self._state()
        for allowed in (False, True):
            for label, actor, input, expected in cases:
                if (expected == "OK") is allowed:
                    found = await self.outcome(actor, mutation, **input)
                    assert found == expected, (mutation, actor, label)
            assert allowed or await self._state() == before, mutation

    async def _restore(self):
        for guest in self.guests:  # Deleting the space closes their accounts.
            await USERS.update(self.db, guest, status=guest.status, display_name=guest.display_name)
        await self.db.fetch("DELETE FROM spaces WHERE id = $1", self.key)
        for table, rows in zip(TABLES, self.before, strict=False):
            source = f"jsonb_populate_recordset(NULL::{table}, $1)"
            await self.db.fetch(f"INSERT INTO {table} SELECT * FROM {source}", rows)


def refusal(actor):
    return "UNAUTHENTICATED" if actor == "signed out" else "FORBIDDEN"


async def test_every_person_against_every_action_on_the_space(cast):
    trials, space = Trials(cast), {"spaceId": cast.id}
    party = {"partyId": await cast.party(cast.participant)}
    never_joined = {"super admin": "NOT_A_MEMBER"}
    for mutation, input, needs, exceptions in [
        ("updateSpace", space | {"name": "New"}, OWNER, {}),
        ("deleteSpace", space, OWNER, {}),
        ("rotateSpaceInviteCode", space, OWNER, {}),
        ("exportSpaceStats", space, OWNER, {}),
        ("postSpaceAnnouncement", space | {"content": "Hear"}, OWNER, {}),
        ("sendChatMessage", space | {"content": "Hi"}, PARTICIPANT, {}),
        ("createSpaceParty", space | {"name": "Us"}, PARTICIPANT, never_joined),
        ("joinSpaceParty", party, PARTICIPANT, never_joined),
        ("leaveSpaceParty", party, PARTICIPANT, never_joined),
        ("leaveSpace", space, PARTICIPANT, never_joined | {"owner": "WRONG_STATE"}),
        (
            "joinSpace",
            space,
            OUTSIDE,
            {"guest elsewhere": "FORBIDDEN", "signed out": "UNAUTHENTICATED"},
        ),
        ("joinSpaceAsGuest", space | {"name": "Noah"}, OUTSIDE, {}),
    ]:
        expected = {who: "OK" if rank >= needs else refusal(who) for who, rank in RANKS.items()}
        expected |= exceptions
        await trials.expect(mutation, [("", who, input, expected[who]) for who in RANKS])


async def test_only_full_accounts_create_spaces(cast):
    for who, client in cast.people.items():
        full = who not in (*WEAK, "guest elsewhere", "signed out")
        created = await client.attempt("createSpace", name="Mine")
        assert created.outcome == ("OK" if full else refusal(who)), who


def against_members(cast, decide, **input):
    return [
        (target, actor, input | {"memberId": cast.people[target].member_id}, decide(actor, target))
        for actor, target in product(RANKS, TARGETS)
    ]


async def test_moderating_needs_staff_and_a_strictly_higher_role(cast):
    def moderate(actor, target):
        return "OK" if RANKS[actor] >= STAFF and RANKS[actor] > RANKS[target] else refusal(actor)

    def kick(actor, target):
        outcome = moderate(actor, target)
        return "NOT_A_MEMBER" if (outcome, target) == ("OK", "past member") else outcome

    trials = Trials(cast)
    await trials.expect("muteSpaceMember", against_members(cast, moderate, minutes=5))
    await trials.expect("unmuteSpaceMember", against_members(cast, moderate))
    await trials.expect("kickSpaceMember", against_members(cast, kick))
    await trials.expect("kickSpaceMember", against_members(cast, moderate, ban=True))
    await trials.expect("unbanSpaceMember", against_members(cast, moderate))


async def test_only_the_owner_gives_roles_and_only_to_other_full_members(cast):
    unfit = {"past member": "NOT_A_MEMBER"} | dict.fromkeys(WEAK, "FULL_ACCOUNT_REQUIRED")

    def demote(actor, target):
        return "OK" if RANKS[actor] == OWNER and target not in (actor, "owner") else refusal(actor)

    def promote(actor, target):
        return unfit.get(target, "OK") if demote(actor, target) == "OK" else refusal(actor)

    trials = Trials(cast)
    await trials.expect("assignSpaceStaff", against_members(cast, promote))
    await trials.expect("transferSpaceOwnership", against_members(cast, promote))
    await trials.expect("removeSpaceStaff", against_members(cast, demote))


async def test_staff_delete_their_own_messages_and_those_of_lower_roles(cast):
    cases = []
    for (actor, rank), (sender, id) in product(RANKS.items(), cast.said.items()):
        allowed = rank >= STAFF and (actor == sender or rank > RANKS[sender])
        cases.append((sender, actor, {"messageId": id}, "OK" if allowed else refusal(actor)))
    await Trials(cast).expect("deleteChatMessage", cases)


async def test_every_person_against_every_field_of_the_space(cast):
    needs = {
        "name description inviteOnly allowGuests createdAt branding { color }": OUTSIDE,
        "viewerMember { id } viewerPermissions": OUTSIDE,
        "eventCursor": PARTICIPANT,
        "owner { id }": PARTICIPANT,
        "presentCount": PARTICIPANT,
        "members { totalCount }": PARTICIPANT,
        "messages { totalCount }": PARTICIPANT,
        "parties { totalCount }": PARTICIPANT,
        "inviteCode": STAFF,
        "bannedMembers { totalCount }": STAFF,
        "log { totalCount }": STAFF,
        "stats { memberCount }": STAFF,
    }
    for who, rank in RANKS.items():
        result = await cast.look(cast.people[who], " ".join(needs))
        closed = [select.split()[0] for select, least in needs.items() if rank < least]
        assert result.denied == {f"space.{name}": refusal(who) for name in closed}, who
        assert (result.value["viewerMember"] is not None) == (who in MEMBERS), who
        for select, least in needs.items():
            name = select.split()[0]
            assert not least or (result.value[name] is None) == (name in closed), (who, name)

        full = await cast.look(cast.people[who], "stats { peakPresent moderation { kicks } }")
        assert list(full.denied) == {
            OWNER: [],
            STAFF: ["space.stats.peakPresent", "space.stats.moderation"],
        }.get(rank, ["space.stats"]), who


async def test_every_person_against_each_type_by_node(cast):
    needs = {
        cast.id: OUTSIDE,
        cast.owner.member_id: PARTICIPANT,
        cast.said["owner"]: PARTICIPANT,
        await cast.party(cast.participant): PARTICIPANT,
        (await cast.nodes(cast.owner, "log", "id"))[0]["id"]: STAFF,
    }
    for who, rank in RANKS.items():
        for id, least in needs.items():
            result = await node(cast.people[who], id, "id")
            expected = ({"id": id}, []) if rank >= least else (None, [refusal(who)])
            assert (result.value, result.codes) == expected, (who, id)


async def test_who_restricted_a_member_and_why_is_for_staff_and_that_member(cast):
    for target in ("participant", "past member"):
        id = cast.people[target].member_id
        await cast.staff.do("muteSpaceMember", memberId=id, minutes=5, reason="Spam")
        for who, rank in RANKS.items():
            select = "restrictionReason restrictedBy { id } isPresent"
            result = await node(cast.people[who], id, select)
            if rank == OUTSIDE and who != target:
                assert (result.value, result.codes) == (None, [refusal(who)]), who
                continue
            told = rank >= STAFF or who == target
            assert result.value == {
                "restrictionReason": "Spam" if told else None,
                "restrictedBy": {"id": cast.staff.id} if told else None,
                "isPresent": False if rank else None,
            }, (who, target)


async def test_only_members_open_streams_and_send_signals(cast):
    presence = "subscription($id: ID!) { spacePresence(spaceId: $id) { isSnapshot } }"
    signals = "subscription($id: ID!) { spaceSignals(spaceId: $id) { payload } }"
    await cast.watch(cast.owner)
    for who, rank in RANKS.items():
        if who == "owner":
            continue
        client = cast.people[who]
        streams = [
            await cast.watch(client),
            await client.subscribe(presence, id=cast.id),
            await client.subscribe(signals, id=cast.id),
        ]
        sent = await client.attempt("sendSpaceSignal", memberId=cast.owner.member_id, payload="a")
        if rank == OUTSIDE:
            assert [await stream.end() for stream in streams] == [refusal(who)] * 3, who
            assert sent.outcome == refusal(who), who
            continue
        message = await cast.say(cast.owner, "Hello")
        assert (await streams[0].next())["message"]["id"] == message
        assert await streams[1].next() == {"isSnapshot": True}
        assert sent.outcome == ("OK" if who in MEMBERS else "NOT_A_MEMBER"), who
        for stream in streams:
            await stream.close()


async def test_an_invite_only_space_looks_missing_to_all_but_its_members(cast):
    await cast.owner.do("updateSpace", spaceId=cast.id, inviteOnly=True)
    for who, rank in RANKS.items():
        client = cast.people[who]
        for result in (await cast.look(client, "name"), await node(client, cast.id, "name")):
            expected = ({"name": "Room"}, []) if rank else (None, ["NOT_FOUND"])
            assert (result.value, result.codes) == expected, who


async def permitted(room, people):
    """What each can do, found by trying. A permission's operations must all agree."""
    trials, space = Trials(room), {"spaceId": room.id}
    other = await room.join()
    member = {"memberId": other.member_id}
    mutations = {
        "DELETE_SPACE": {"deleteSpace": space},
        "CHANGE_SETTINGS": {"updateSpace": space | {"name": "New"}, "rotateSpaceInviteCode": space},
        "TRANSFER_OWNERSHIP": {"transferSpaceOwnership": member},
        "MANAGE_STAFF": {"assignSpaceStaff": member, "removeSpaceStaff": member},
        "MUTE": {"muteSpaceMember": member | {"minutes": 1}, "unmuteSpaceMember": member},
        "KICK": {"kickSpaceMember": member, "unbanSpaceMember": member},
        "DELETE_MESSAGES": {"deleteChatMessage": {"messageId": await room.say(other, "Hi")}},
        "ANNOUNCE": {"postSpaceAnnouncement": space | {"content": "Hear"}},
        "EXPORT_STATS": {"exportSpaceStats": space},
    }
    reads = {
        "VIEW_LOG": ["log { totalCount }", "log { nodes { action } }"],
        "VIEW_LIMITED_STATS": ["stats { memberCount presentCount messagesPerDay { count } }"],
        "VIEW_STATS": ["stats { peakPresent }", "stats { moderation { kicks } }"],
    }
    enum = await other.query('{ __type(name: "SpacePermission") { enumValues { name } } }')
    assert {value["name"] for value in enum["enumValues"]} == {*mutations, *reads}
    able = {}
    for who in people:
        tried = {}
        for name, selections in reads.items():
            tried[name] = {not (await room.look(room.people[who], one)).codes for one in selections}
        for name, inputs in mutations.items():
            tried[name] = {await trials.outcome(who, one, **inputs[one]) == "OK" for one in inputs}
        assert all(len(outcomes) == 1 for outcomes in tried.values()), (who, tried)
        able[who] = {name for name in tried if tried[name] == {True}}
    return able


async def shown(room, who):
    return set((await room.read(room.people[who], "viewerPermissions"))["viewerPermissions"])


async def test_permissions_list_exactly_what_each_person_can_do(cast):
    for who, able in (await permitted(cast, cast.people)).items():
        assert await shown(cast, who) == able, who
        if who in TARGETS:
            client = cast.people[who]
            own = await node(client, client.member_id, "permissions")
            assert set(own.value["permissions"]) == able, who
            seen = await node(cast.participant, client.member_id, "permissions")
            hidden = who == "joined super admin"
            assert set(seen.value["permissions"]) == (set() if hidden else able), who


@pytest.mark.parametrize(
    ("rule", "role", "moved"),
    [
        ("SPACE_OWNER", "STAFF", "DELETE_SPACE CHANGE_SETTINGS ANNOUNCE VIEW_STATS EXPORT_STATS"),
        ("SPACE_OWNER_NOT_TARGET", "STAFF", "TRANSFER_OWNERSHIP MANAGE_STAFF"),
        ("SPACE_STAFF_ABOVE_TARGET", "OWNER", "MUTE KICK"),
        ("CHAT_MODERATOR", "OWNER", "DELETE_MESSAGES"),
        ("SPACE_STAFF", "OWNER", "VIEW_LOG VIEW_LIMITED_STATS"),
    ],
)
async def test_one_change_moves_what_is_shown_and_what_is_allowed(
    room, monkeypatch, rule, role, moved
):
    room.people = {"staff": room.staff}
    before = await shown(room, "staff")
    monkeypatch.setitem(LEAST_ROLE, SpaceRule[rule], SpaceRole[role])
    able = (await permitted(room, ["staff"]))["staff"]
    assert able == await shown(room, "staff") == before ^ set(moved.split())
