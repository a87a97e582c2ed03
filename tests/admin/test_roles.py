"""Who holds which power, and over whom."""

import asyncio

import pytest

from tests.admin.helpers import acts_on, key, report
from tests.support.spaces import Room

RANKS = [None, "MODERATOR", "ADMIN", "SUPER_ADMIN"]


async def test_each_role_has_the_powers_that_it_lists_and_no_others(moim, staff):
    room = await Room.create(moim)
    listed = await moim.visitor.query("{ platformRoles { role permissions } }")
    granted = {one["role"]: set(one["permissions"]) for one in listed} | {None: set()}
    assert granted["MODERATOR"] == {"REPORTS_READ", "REPORTS_WRITE"}
    assert {name.split("_")[0] for name in granted["ADMIN"]} == {
        *("USERS", "CONTENT", "CODES", "REPORTS")
    }
    people = [await moim.user(), staff.moderator, staff.admin, staff.root]
    for role, client in zip(RANKS, people, strict=True):
        user, message = await moim.user(), await room.say(room.owner, "hello")
        about = {"userId": user.id, "reason": "test"}
        filed = await report(user, room.owner.id)
        tries = [
            ("USERS_READ", client.send("{ userAccounts { totalCount } }")),
            ("USERS_READ", client.send("{ admins { totalCount } }")),
            ("USERS_READ", client.send(f'{{ userAccount(userId: "{user.id}") {{ email }} }}')),
            ("USERS_WRITE", client.attempt("updateUser", **about)),
            ("CODES_READ", client.send("{ giftCodes { totalCount } }")),
            ("CODES_WRITE", client.attempt("createGiftCode", durationDays=1, maxRedemptions=1)),
            ("CONTENT_READ", client.send("{ groups { totalCount } }")),
            ("CONTENT_WRITE", client.attempt("removeContent", targetId=message, reason="test")),
            ("REPORTS_READ", client.send("{ moderationQueue { eventCursor } }")),
            ("REPORTS_READ", client.send(f'{{ node(id: "{filed}") {{ id }} }}')),
            ("REPORTS_WRITE", client.attempt("dismissReport", reportId=filed)),
            ("ROLES_WRITE", client.attempt("setPlatformRole", role=None, **about)),
            ("AUDIT_READ", client.send("{ auditLog { eventCursor } }")),
            ("SPACES_WRITE", client.attempt("rotateSpaceInviteCode", spaceId=room.id)),
        ]
        for permission, attempt in tries:
            expected = [] if permission in granted[role] else ["FORBIDDEN"]
            assert (await attempt).codes == expected, (role, permission)
        assert (
            set((await client.query("{ viewer { permissions } }"))["permissions"]) == granted[role]
        )
    signed_out = await moim.visitor.send("{ admins { totalCount } auditLog { eventCursor } }")
    assert signed_out.codes == ["UNAUTHENTICATED"] * 2


async def test_nobody_acts_on_an_equal_or_a_higher_role(moim, staff):
    for rank, client in enumerate([staff.moderator, staff.admin, staff.root], 1):
        targets = [(await moim.user(role=role), n) for n, role in enumerate(RANKS)]
        for target, theirs in [*targets, (client, rank)]:
            for mutation in ("updateUser", "suspendUser", "reinstateUser", "deleteUser"):
                result = await client.attempt(mutation, userId=target.id, reason="test")
                allowed = rank > 1 and rank > theirs
                assert result.outcome == ("OK" if allowed else "FORBIDDEN"), (
                    mutation,
                    rank,
                    theirs,
                )


async def test_a_role_holds_from_the_next_request_and_its_loss_ends_streams(moim, staff):
    user = await moim.user()
    await staff.root.do("setPlatformRole", userId=user.id, role="MODERATOR", reason="new hire")
    stream = await user.subscribe("subscription { moderationEvents { cursor } }")
    forgot = await staff.root.attempt("setPlatformRole", userId=user.id, reason="no role given")
    assert forgot.outcome == "REQUIRED"
    await staff.root.do("setPlatformRole", userId=user.id, role=None, reason="left")
    assert await stream.end() == "FORBIDDEN"
    assert [act["changes"] for act in await acts_on(staff.root, user.id)] == [
        [{"field": "role", "before": None, "after": "MODERATOR"}],
        [{"field": "role", "before": "MODERATOR", "after": None}],
    ]
    await staff.root.do("suspendUser", userId=user.id, reason="test")
    anonymous = await moim.user(kind="ANONYMOUS")
    for target, code in ((user, "WRONG_STATE"), (anonymous, "FULL_ACCOUNT_REQUIRED")):
        result = await staff.root.attempt(
            "setPlatformRole", userId=target.id, role="ADMIN", reason="x"
        )
        assert result.outcome == code


@pytest.fixture
async def no_super_admins(moim):
    """Puts other tests' super admins aside."""
    sql = "UPDATE users SET role = NULL WHERE role = 'SUPER_ADMIN' RETURNING id"
    ids = [row[0] for row in await moim.database.fetch(sql)]
    yield
    await moim.database.fetch("UPDATE users SET role = 'SUPER_ADMIN' WHERE id = ANY($1)", ids)


@pytest.mark.usefixtures("no_super_admins")
async def test_the_last_super_admin_stays_however_they_race(moim):
    def demote(client, target):
        return client.attempt("setPlatformRole", userId=target.id, role=None, reason="race")

    def leave(client, _):
        return client.attempt("deleteAccount", userId=client.id)

    last = await moim.user(role="SUPER_ADMIN")
    for ways in ((demote, demote), (leave, leave), (demote, leave)):
        for way in ways:
            assert (await way(last, last)).outcome == "WRONG_STATE"
        people = [last, *[await moim.user(role="SUPER_ADMIN") for _ in range(3)]]
        await asyncio.gather(*(ways[n % 2](one, people[n - 1]) for n, one in enumerate(people)))
        left = await moim.database.fetch("SELECT id FROM users WHERE role = 'SUPER_ADMIN'")
        last, *others = [one for one in people if (key(one.id),) in map(tuple, left)]
        for other in others:
            assert (await demote(last, other)).outcome == "OK"
