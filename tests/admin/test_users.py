"""Finding, editing and suspending users."""

from uuid import uuid4

from tests.admin.helpers import WHO, acts_on, guide_with, key, tables_holding
from tests.support.files import upload_image
from tests.support.spaces import Room

SEARCH = """query($search: String, $status: AccountStatus, $kind: UserKind, $role: PlatformRole) {
  userAccounts(search: $search, status: $status, kind: $kind, role: $role) {
    totalCount nodes { user { id } }
  }
}"""


async def test_search_by_name_email_phone_and_id(moim, staff):
    tag = uuid4().hex[:8]
    mina = await moim.user(f"민아 Kim{tag}")
    odd = await moim.user(f"100%_{tag}", kind="ANONYMOUS")
    helper = await moim.user(f"{tag} helper", role="MODERATOR")
    await mina.do("updateProfile", email=f"m{tag}@example.com", phone="010-7391-8264")
    await staff.admin.do("suspendUser", userId=odd.id, reason="test")
    for filters, expected in (
        ({"search": f"\u1106\u1175\u11ab\u110b\u1161 KIM{tag} "}, [mina]),  # Typed on a Mac.
        ({"search": f"M{tag}@EXAMPLE"}, [mina]),
        ({"search": "7391 8264"}, [mina]),
        ({"search": mina.id}, [mina]),
        ({"search": f"%_{tag}"}, [odd]),
        ({"search": tag}, [mina, odd, helper]),
        ({"search": tag, "status": "SUSPENDED"}, [odd]),
        ({"search": tag, "kind": "ACCOUNT"}, [mina, helper]),
        ({"search": tag, "role": "MODERATOR"}, [helper]),
        ({"search": f"' OR '{tag}' = '{tag}"}, []),
    ):
        page = await staff.admin.query(SEARCH, **filters)
        assert {one["user"]["id"] for one in page["nodes"]} == {one.id for one in expected}, filters
        assert page["totalCount"] == len(expected)
    assert (await staff.admin.send(SEARCH, {"search": "a\x00"})).codes == ["BAD_USER_INPUT"]


async def test_an_edit_is_logged_without_the_personal_values(moim, staff):
    tag = uuid4().hex[:8]
    user = await moim.user(f"Old{tag}")
    await user.do("updateProfile", email=f"a{tag}@example.com", photoId=await upload_image(user))
    about = {"userId": user.id, "reason": "asked by mail"}
    edit = {"displayName": "새 이름", "email": None, "phone": "010-1234-5678", "removePhoto": True}
    select = "account { email phone user { displayName photo { id } } }"
    assert (await staff.admin.do("updateUser", select, **about, **edit))["account"] == {
        "email": None,
        "phone": "010-1234-5678",
        "user": {"displayName": "새 이름", "photo": None},
    }
    await staff.admin.do("updateUser", **about, **edit)  # Changes nothing, so logs nothing.
    for bad, code in (({"email": "nope"}, "INVALID"), ({"reason": " "}, "REQUIRED")):
        assert (await staff.admin.attempt("updateUser", **about | bad)).outcome == code
    (act,) = await acts_on(staff.root, user.id)
    assert (act["action"], act["reason"]) == ("USER_UPDATED", "asked by mail")
    assert {one["field"]: (one["before"], one["after"]) for one in act["changes"]} == {
        "displayName": ("O****", "새****"),
        "email": ("a****@example.com", None),
        "phone": (None, "010-****-5678"),
        "photoId": ("****", None),
    }
    assert await tables_holding(moim, tag) == set()


async def test_suspension_ends_tokens_and_streams_and_bars_signing_in(start, issuer):
    moim = await start(oidc_providers=issuer.providers)
    admin, subject = await moim.user(role="ADMIN"), uuid4().hex

    def sign_in():
        token = issuer.token("google", moim.clock, sub=subject)
        return moim.visitor.attempt("signIn", "token user { id }", idToken=token)

    first = (await sign_in()).value
    user, room = moim.client(first["token"], id=first["user"]["id"]), await Room.create(moim)
    assert await room.enter(user) == "OK"
    stream = await room.watch(user)
    select, about = "account { status suspensionReason }", {"userId": user.id, "reason": "spam"}
    account = (await admin.do("suspendUser", select, **about))["account"]
    assert account == {"status": "SUSPENDED", "suspensionReason": "spam"}
    assert (await user.send(WHO)).codes == ["UNAUTHENTICATED"]
    assert await stream.end() == "UNAUTHENTICATED"
    assert (await sign_in()).outcome == "FORBIDDEN"

    account = (await admin.do("reinstateUser", select, **about))["account"]
    assert account == {"status": "ACTIVE", "suspensionReason": None}
    assert (await user.send(WHO)).codes == ["UNAUTHENTICATED"]
    again = moim.client((await sign_in()).value["token"])
    assert (await again.query(WHO))["user"]["id"] == user.id

    # A token that a racing sign-in left behind is as dead as the rest.
    await moim.database.fetch("UPDATE users SET status = 'SUSPENDED' WHERE id = $1", key(user.id))
    assert (await again.send(WHO)).codes == ["UNAUTHENTICATED"]
    await admin.do("reinstateUser", **about)
    assert (await again.send(WHO)).codes == ["UNAUTHENTICATED"]

    await moim.client((await sign_in()).value["token"]).do("deleteAccount", userId=user.id)
    assert (await sign_in()).value["user"]["id"] != user.id


async def test_admins_are_listed_with_their_last_activity(moim):
    moim.clock.advance(days=4_000)  # Makes these the newest accounts.
    idle, busy = await moim.user(role="MODERATOR"), await moim.user(role="ADMIN")
    user, signed_in = await moim.user(), moim.clock.now()
    moim.clock.advance(hours=1)
    await busy.do("suspendUser", userId=user.id, reason="test")
    page = await busy.query("{ admins(last: 100) { nodes { user { id } lastActiveAt } } }")
    seen = {one["user"]["id"]: one["lastActiveAt"] for one in page["nodes"]}
    assert user.id not in seen
    assert seen[idle.id].startswith(signed_in.isoformat()[:19])
    assert seen[busy.id].startswith(moim.clock.now().isoformat()[:19])


async def test_groups_are_listed_with_their_owners(moim, staff):
    room, guide = await Room.create(moim, inviteOnly=True), await guide_with(moim)
    query = """query($owner: ID, $search: String, $kind: GroupKind) {
      groups(ownerId: $owner, search: $search, kind: $kind) { nodes { groupId owner { id } } }
    }"""
    for group, kind, search in ((room, "SPACE", "rOO"), (guide, "GUIDE", "맛")):
        page = await staff.admin.query(query, owner=group.owner.id, kind=kind, search=search)
        assert page["nodes"] == [{"groupId": group.id, "owner": {"id": group.owner.id}}]
    for miss in ({"kind": "GUIDE"}, {"search": "맛"}):
        assert (await staff.admin.query(query, owner=room.owner.id, **miss))["nodes"] == []
    assert (await room.look(staff.admin, "name")).codes == ["NOT_FOUND"]
