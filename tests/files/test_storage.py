"""Storing, serving and sweeping, on local disk and on S3."""

import asyncio

from tests.files.helpers import as_photo, refusal
from tests.support.files import fetch_image, picture, send_file, upload_image, upload_table
from tests.support.places import Circle, read
from tests.support.spaces import Room


async def test_files_are_served_while_in_use_and_swept_after(start, storage):
    moim = await start(**storage.settings)
    room = await Room.create(moim)
    user, circle = room.owner, await Circle.create(moim, room.owner)
    names = ("unattached", "refused", "photo", "logo", "review", "shared")
    files = {name: await upload_image(user) for name in names}
    files["table"] = await upload_table(user, "name,lat,lng\n국밥집,37,127")
    await user.do("importPlaces", guideId=circle.id, fileId=files["table"])
    place = (await circle.nodes(user, "places", "id"))[0]["id"]
    url = (await as_photo(user, files["photo"]))["url"]
    assert (await fetch_image(moim, url)).size == (16, 12)
    await user.do("updateSpace", spaceId=room.id, branding={"logoId": files["logo"]})
    review = await circle.review(user, place, photoIds=[files["review"], files["shared"]])
    await user.do(
        "hideReview", reviewId=await circle.review(user, place, photoIds=[files["shared"]])
    )
    future = {"visitedAt": "2999-01-01T00:00:00Z"}
    input = {"placeId": place, "tier": "A", "body": "글", "newVisit": future}
    assert (
        await user.attempt("createReview", photoIds=[files["refused"]], **input)
    ).outcome == "OUT_OF_RANGE"

    async def left():
        # The database is shared, and other tests' files would each be looked for in this storage.
        await moim.database.fetch(
            "UPDATE files SET attached = FALSE, created_at = '2999-01-01'"
            " WHERE id <> ALL($1::uuid[])",
            [id[-32:] for id in files.values()],
        )
        await moim.run_scheduled("sweep-files")
        return {name for name, id in files.items() if storage.holds(id)}

    assert (storage.holds(files["photo"]), storage.holds(files["table"])) == (2, 1)
    assert await left() == set(files)
    await as_photo(user, None)
    await user.do("deleteReview", reviewId=review)
    assert await left() == set(files) - {"photo", "review"}
    assert refusal(await moim.http.get(url)) == (404, "NOT_FOUND")
    moim.clock.advance(hours=24)
    assert await left() == set(files) - {"photo", "review"}
    moim.clock.advance(seconds=1)
    assert await left() == {"logo", "shared"}
    assert (await user.attempt("updateProfile", photoId=files["unattached"])).outcome == "NOT_FOUND"
    await user.do("deleteSpace", spaceId=room.id)
    await user.do("deleteGuide", guideId=circle.id)
    assert await left() == set()


async def test_a_failed_write_is_unavailable_and_takes_no_quota(start, storage):
    storage.fail()
    user = await (await start(upload_quota_bytes=100, **storage.settings)).user()
    assert refusal(await send_file(user, b"x" * 100, "document")) == (503, "UNAVAILABLE")
    await upload_table(user.at(await start(upload_quota_bytes=100)), b"x" * 100)


async def test_an_import_gives_up_on_storage_that_hangs(start, aws_environment):
    moim, connections = await start(), []
    circle = await Circle.create(moim)
    file = await upload_table(circle.owner, "name,lat,lng\n국밥집,37,127")
    silent = await asyncio.start_server(
        lambda _, writer: connections.append(writer), "127.0.0.1", 0
    )
    try:
        aws_environment(f"http://127.0.0.1:{silent.sockets[0].getsockname()[1]}")
        stuck = await start(files_url="s3://silent", statement_timeout_ms=1_000)
        result = await circle.owner.at(stuck).attempt(
            "importPlaces", guideId=circle.id, fileId=file
        )
        assert result["errors"][0]["message"] == "File storage took too long. Try again."
    finally:
        for one in (silent, *connections):
            one.close()


async def test_a_file_attached_during_a_sweep_is_kept_whole_or_refused(start, tmp_path):
    moim = await start(data=tmp_path)
    circle = await Circle.create(moim)
    user, place = circle.owner, await circle.place()
    files = [await upload_image(user, picture()) for _ in range(8)]
    moim.clock.advance(days=2)

    def attach(file):
        input = {"placeId": place, "tier": "A", "body": "글", "photoIds": [file]}
        return user.attempt("createReview", "review { id }", **input)

    attempts = [asyncio.create_task(attach(file)) for file in files]
    await asyncio.wait(attempts, return_when=asyncio.FIRST_COMPLETED)
    await moim.run_scheduled("sweep-files")
    results = await asyncio.gather(*attempts)
    assert {"OK"} <= {result.outcome for result in results} <= {"OK", "NOT_FOUND"}
    for review in filter(None, (result.value["review"] for result in results)):
        (photo,) = (await read(user, review["id"], "photos { url }"))["photos"]
        await fetch_image(moim, photo["url"])
