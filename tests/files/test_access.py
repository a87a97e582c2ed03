"""Who can attach a file, and who gets an address for it."""

from urllib.parse import urlsplit

from tests.files.helpers import as_photo, refusal
from tests.support.files import fetch_image, picture, upload_image, upload_table
from tests.support.places import Circle, faults, look, read
from tests.support.spaces import Room


async def reviewer(moim):
    """A user, and a way to get the address of their upload as a review's photo."""
    circle = await Circle.with_people(moim)
    review = await circle.review(circle.member, await circle.place())

    async def photo_of(file):
        select = "review { photos { url } }"
        changed = await circle.member.do("updateReview", select, reviewId=review, photoIds=[file])
        return changed["review"]["photos"][0]["url"]

    return circle.member, photo_of


async def test_only_its_uploader_can_attach_a_picture(moim):
    circle, room = await Circle.with_people(moim), await Room.create(moim)
    user, place = room.owner, await circle.place()
    joined = await user.do("joinGuide", "member { id }", guideId=circle.id, nickname="나야")
    await circle.owner.do("approveGuideMember", memberId=joined["member"]["id"])
    review, theirs = await circle.review(user, place), await upload_image(circle.member)
    await circle.review(circle.member, place, photoIds=[theirs])
    for file, code in {
        theirs: "NOT_FOUND",
        await upload_image(circle.member): "NOT_FOUND",
        "File_" + "0" * 32: "NOT_FOUND",
        await upload_table(user, "a,b"): "INVALID",
        place: "INVALID",
    }.items():
        for mutation, input, field in [
            ("updateProfile", {"photoId": file}, "photoId"),
            ("updateSpace", {"spaceId": room.id, "branding": {"logoId": file}}, "branding.logoId"),
            ("updateReview", {"reviewId": review, "photoIds": [file]}, "photoIds.0"),
        ]:
            assert faults(await user.attempt(mutation, **input)) == {field: code}


async def test_being_signed_in_or_knowing_the_id_gives_no_address(moim):
    circle = await Circle.with_people(moim)
    file = await upload_image(circle.member)
    review = await circle.review(circle.member, await circle.place(), photoIds=[file])
    (photo,) = (await read(circle.owner, review, "photos { url }"))["photos"]
    assert (await fetch_image(moim, photo["url"])).size == (16, 12)

    assert (await look(circle.pending, review, "photos { url }")).codes == ["FORBIDDEN"]
    for client in (circle.pending, circle.member):
        assert (await client.send(f'{{ node(id: "{file}") {{ id }} }}')).codes == ["BAD_USER_INPUT"]
        unsigned = await moim.http.get(urlsplit(photo["url"]).path, headers=client.headers)
        assert refusal(unsigned) == (403, "FORBIDDEN")


async def test_an_address_opens_one_picture_for_5_to_10_minutes(moim):
    user, photo_of = await reviewer(moim)
    other = await upload_image(user)
    moim.clock.advance(seconds=300 - moim.clock.now().timestamp() % 300)
    file = await upload_image(user)
    url = await photo_of(file)
    response = await moim.http.get(url)
    names = ("content-type", "cache-control", "x-content-type-options")
    assert [response.headers[name] for name in names] == [
        "image/webp",
        "private, max-age=600",
        "nosniff",
    ]
    expires = int(moim.clock.now().timestamp()) + 600
    for changed, status in {
        url.replace(file[-32:], other[-32:]): 403,
        url.replace("full", "thumbnail"): 403,
        url.replace(f"expires={expires}", f"expires={expires + 300}"): 403,
        url.replace(f"expires={expires}", "expires=soon"): 403,
        url[:-1]: 403,
        url + "가": 403,
        url.replace("full.webp", "document"): 404,
        url.replace(file[-32:], "nothing"): 404,
    }.items():
        assert (await moim.http.get(changed)).status_code == status, changed

    moim.clock.advance(seconds=299)
    assert await photo_of(file) == url
    moim.clock.advance(seconds=300)
    assert (await moim.http.get(url)).headers["cache-control"] == "private, max-age=1"
    moim.clock.advance(seconds=1)
    assert refusal(await moim.http.get(url)) == (403, "FORBIDDEN")
    await fetch_image(moim, await photo_of(file))


async def test_the_lifetime_of_a_private_address_is_a_setting(start):
    moim = await start(private_image_seconds=7_200)
    user, photo_of = await reviewer(moim)
    url = await photo_of(await upload_image(user))
    moim.clock.advance(seconds=3_599)
    await fetch_image(moim, url)
    moim.clock.advance(seconds=3_601)
    assert refusal(await moim.http.get(url)) == (403, "FORBIDDEN")


async def test_an_avatar_has_a_stable_address_until_it_is_replaced(moim):
    user, photo_of = await reviewer(moim)
    file = await upload_image(user)
    photo, private = await as_photo(user, file), await photo_of(file)
    assert photo["id"] == file
    assert private.startswith(photo["url"] + "?expires=")
    moim.clock.advance(days=10)
    shown = await read(moim.visitor, user.id, "photo { url thumbnailUrl }")
    assert shown["photo"].items() <= photo.items()
    for url in shown["photo"].values():
        response = await moim.http.get(url)
        assert response.headers["cache-control"] == "public, max-age=86400, immutable"
        known = {"if-none-match": response.headers["etag"]}
        assert (await moim.http.get(url, headers=known)).status_code == 304

    # The review still holds the file, which is private again.
    await as_photo(user, None)
    assert refusal(await moim.http.get(url)) == (403, "FORBIDDEN")
    assert refusal(await moim.http.get(url, headers=known)) == (403, "FORBIDDEN")
    await fetch_image(moim, await photo_of(file))


async def test_a_profile_photo_is_public_and_its_address_works_on_every_server(start):
    moim, second = await start(public_url="https://api.example.com/"), await start()
    user = await moim.user()
    await as_photo(user, await upload_image(user))
    url = (await read(moim.visitor, user.id, "photo { url }"))["photo"]["url"]
    assert url.startswith("https://api.example.com/files/")
    await fetch_image(second, url.removeprefix("https://api.example.com"))
    assert await as_photo(user, None) is None


async def test_a_logo_is_seen_by_those_who_see_its_space(moim):
    room, outsider = await Room.create(moim, inviteOnly=True), await moim.user()
    logo = await upload_image(room.owner, picture((40, 10)))
    await room.owner.do("updateSpace", spaceId=room.id, branding={"logoId": logo})
    select = "branding { logo { url } }"
    shown = await room.read(await room.join(), select)
    moim.clock.advance(days=1)
    assert await room.read(room.owner, select) == shown
    assert (await fetch_image(moim, shown["branding"]["logo"]["url"])).size == (40, 10)
    assert (await room.look(outsider, select)).codes == ["NOT_FOUND"]
