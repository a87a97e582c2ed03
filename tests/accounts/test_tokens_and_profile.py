import unicodedata
from datetime import datetime, timedelta
from uuid import uuid4

from gateway.jobs import prune
from tests.support.database import dump
from tests.support.files import fetch_image, picture, upload_image

TOKENS = "{ viewer { tokens { totalCount nodes { id label isCurrent expiresAt } } } }"
PROFILE = "{ viewer { email phone user { displayName } } }"


async def tokens_of(client):
    return (await client.query(TOKENS))["tokens"]["nodes"]


async def test_tokens_are_listed_revoked_and_signed_out_one_by_one(moim, sign_in):
    subject, devices = uuid4().hex, []
    for label in ("phone", "tablet", "laptop"):
        devices.append(await sign_in("google", sub=subject, label=label))
        moim.clock.advance(seconds=1)
    phone, tablet, laptop = devices
    listed = await tokens_of(tablet)
    assert [(one["label"], one["isCurrent"]) for one in listed] == [
        ("laptop", False),
        ("tablet", True),
        ("phone", False),
    ]
    revoked = await tablet.do("revokeAccessToken", "revokedTokenId", tokenId=listed[2]["id"])
    assert revoked["revokedTokenId"] == listed[2]["id"]
    await tablet.do("signOut")
    for gone in (phone, tablet):
        assert (await gone.send(TOKENS)).codes == ["UNAUTHENTICATED"]
    assert [one["label"] for one in await tokens_of(laptop)] == ["laptop"]
    assert (await moim.visitor.attempt("signOut")).outcome == "UNAUTHENTICATED"


async def test_nobody_else_sees_or_revokes_a_token(moim):
    holder = await moim.user()
    (token,) = await tokens_of(holder)
    node = "query($id: ID!) { node(id: $id) { id } }"
    assert await holder.query(node, id=token["id"]) == {"id": token["id"]}
    for other in (await moim.user(), await moim.user(role="SUPER_ADMIN")):
        assert (await other.send(node, {"id": token["id"]})).codes == ["NOT_FOUND"]
        attempt = await other.attempt("revokeAccessToken", tokenId=token["id"])
        assert attempt.outcome == "NOT_FOUND"
    assert await tokens_of(holder) == [token]


async def test_a_token_lasts_fourteen_days_and_is_stored_hashed(moim, sign_in):
    subject = uuid4().hex
    old = await sign_in("google", sub=subject)
    (token,) = await tokens_of(old)
    assert datetime.fromisoformat(token["expiresAt"]) == moim.clock.now() + timedelta(days=14)
    stored = await dump(moim.database)
    assert subject in stored
    assert old.token not in stored
    assert old.token.encode().hex() not in stored

    moim.clock.advance(days=14, seconds=-1)
    new = await sign_in("google", sub=subject)
    await prune(moim.services)
    assert len(await tokens_of(old)) == 2
    moim.clock.advance(seconds=1)
    assert (await old.send(TOKENS)).codes == ["UNAUTHENTICATED"]
    assert [one["isCurrent"] for one in await tokens_of(new)] == [True]


async def test_a_wrong_authorization_header_is_never_taken_for_none(moim):
    token = (await moim.user()).token
    query = "{ viewer { user { id } } }"
    for header in ("Bearer nope", "Bearer", token, f"Basic {token}", f"Bearer {token}x"):
        result = await moim.visitor.send(query, headers={"authorization": header})
        assert result.codes == ["UNAUTHENTICATED"], header
    assert (await moim.visitor.send(query, headers={"authorization": f"bearer {token}"})).value[
        "user"
    ]
    assert await moim.visitor.query(query) == {"user": None}


async def test_a_profile_edit_tells_absent_from_null(moim):
    client = await moim.user("Before")
    name = unicodedata.normalize("NFD", "김민아")
    await client.do("updateProfile", displayName=name, email="a@example.com", phone="010-1234-5678")
    edited = await client.do("updateProfile", "viewer { email phone }", phone=None)
    assert edited["viewer"] == {"email": "a@example.com", "phone": None}
    assert (await client.query(PROFILE))["user"] == {"displayName": "김민아"}


async def test_a_bad_profile_edit_names_its_fields_and_changes_nothing(moim):
    client = await moim.user("Before")
    before = await client.query(PROFILE)
    good = {"displayName": "가" * 50, "email": "a@example.com", "phone": "+82 10 1234 5678"}
    for field, value, code in (
        ("displayName", None, "REQUIRED"),
        ("displayName", " \u3164", "REQUIRED"),
        ("displayName", "가" * 51, "TOO_LONG"),
        ("displayName", "a\x00", "INVALID"),
        ("displayName", "a\nb", "INVALID"),
        ("email", "nobody", "INVALID"),
        ("phone", "call me", "INVALID"),
    ):
        result = await client.attempt("updateProfile", **good | {field: value})
        errors = [(one["code"], one["field"]) for one in result.value["userErrors"]]
        assert errors == [(code, ["input", field])]
    both = await client.attempt("updateProfile", email="x", phone="y")
    assert len(both.value["userErrors"]) == 2
    assert await client.query(PROFILE) == before
    await client.do("updateProfile", **good)


async def test_email_and_phone_are_the_viewers_alone(moim, room):
    await room.owner.do("updateProfile", email="a@example.com", phone="010-1234-5678")
    for field in ("email", "phone"):
        query = f'{{ node(id: "{room.owner.id}") {{ ... on User {{ {field} }} }} }}'
        assert (await room.staff.send(query)).codes == ["GRAPHQL_VALIDATION_FAILED"]
    assert (await room.staff.query(PROFILE))["email"] is None
    for client, code in ((moim.visitor, "UNAUTHENTICATED"), (await room.guest(), "FORBIDDEN")):
        assert (await client.send(PROFILE)).denied == {"viewer.email": code, "viewer.phone": code}
        assert (await client.send(TOKENS)).codes == [code]
        assert (await client.attempt("updateProfile", displayName="New")).outcome == code


async def test_a_photo_is_ones_own_upload_and_is_public(moim):
    mina, other = await moim.user(), await moim.user()
    upload = await upload_image(mina, picture(size=(20, 10)))
    query = "query($id: ID!) { node(id: $id) { ... on User { photo { url } } } }"
    assert (await other.attempt("updateProfile", photoId=upload)).outcome == "NOT_FOUND"

    await mina.do("updateProfile", photoId=upload)
    photo = (await moim.visitor.query(query, id=mina.id))["photo"]
    assert (await fetch_image(moim, photo["url"])).size == (20, 10)
    await mina.do("updateProfile", photoId=None)
    assert await moim.visitor.query(query, id=mina.id) == {"photo": None}
