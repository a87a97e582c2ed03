"""Uploads that fill the disk, or that take far more memory than bytes."""

import asyncio
import io
from functools import partial
from itertools import count

import orjson
from PIL import Image

from benchmarks import data, databases
from benchmarks.neighbours.stage import Stage, head, scenario

_CREATE = """mutation { createSpace(input: {name: "Open", allowGuests: true}) { space { id } } }"""
_JOIN = (
    """mutation($id: ID!) { joinSpaceAsGuest(input: {spaceId: $id, name: "Guest"}) { token } }"""
)
_GROUP_BYTES = 150 * 2**20


@scenario("guest-uploads", group_upload_quota_bytes=str(_GROUP_BYTES))
async def guest_uploads(stage: Stage) -> None:
    """New guests, who each upload until they are refused, against a group's quota of 150 MB"""
    space = (await stage.server.ask(data.token(0), {"query": _CREATE}))["createSpace"]["space"]
    document = bytes(5 * 2**20)

    async def abuse() -> None:
        joined = orjson.loads(await stage.ask(None, _JOIN, id=space["id"]))
        token = joined["data"]["joinSpaceAsGuest"]["token"]
        while b'"size"' in await stage.post(token, "/files?kind=document", document):
            pass
        await asyncio.sleep(0.5)  # An address may make 120 guests a minute.

    await stage.during(abuse, expect={"ok", "QUOTA_EXCEEDED"})
    stored = await databases.fetch(stage.url, "SELECT sum(size)::bigint FROM files")
    stage.rig.at_most("guest-uploads: MB stored", stored / 2**20, _GROUP_BYTES / 2**20)


@scenario("pictures", megabytes=400)
async def pictures(stage: Stage) -> None:
    """PNGs of 50 megapixels: four whose sender hangs up, and four from users who wait"""
    Image.new("1", (7_071, 7_071)).save(file := io.BytesIO(), "PNG", transparency=0)
    png, users = file.getvalue(), count(1)

    async def abuse() -> None:
        sent = head(data.token(0), "/files", len(png)) + png
        writers = [(await stage.open(sent))[1] for _ in range(4)]
        await asyncio.sleep(0.3)
        for writer in writers:
            writer.close()
        await asyncio.gather(
            *(stage.post(data.token(next(users)), "/files", png) for _ in range(4))
        )

    await stage.during(abuse, expect={"ok"})


@scenario("many-documents")
async def many_documents(stage: Stage) -> None:
    """Forty uploads of 5 MB at once, by one user"""
    document = bytes(5 * 2**20)
    upload = partial(stage.post, data.token(0), "/files?kind=document", document)

    async def abuse() -> None:
        await upload()
        await asyncio.Event().wait()

    await stage.during(abuse, at_once=40, expect={"ok"})
