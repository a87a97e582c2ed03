"""What guests may upload, and what converting pictures may take."""

import asyncio
import io
import random
import threading
from uuid import UUID

import pytest
from PIL import Image, ImageChops

from datasources.files import images
from datasources.files.blobs import FULL
from resolvers.files.converting import Converter
from tests.files.helpers import as_photo, refusal
from tests.support.files import picture, send_file, upload_image, upload_table
from tests.support.places import race
from tests.support.raw import Raw, head
from tests.support.spaces import Room
from tests.support.transports import until


def reason(response):
    return response.json()["errors"][0]["extensions"]["reason"]


async def test_a_guest_has_a_smaller_quota(start):
    moim = await start(guest_upload_quota_bytes=100)
    room = await Room.create(moim, allowGuests=True)
    for guest in (await room.guest(), await moim.user(kind="ANONYMOUS")):
        await upload_table(guest, b"x" * 100)
        refused = await send_file(guest, b"x", "document")
        assert (*refusal(refused), reason(refused)) == (
            403,
            "QUOTA_EXCEEDED",
            "FILE_QUOTA_EXCEEDED",
        )
    await upload_table(room.owner, b"x" * 1_000)


async def test_a_groups_guests_share_a_quota_also_under_a_race(start):
    first, second = [await start(group_upload_quota_bytes=300) for _ in range(2)]
    room, other = [await Room.create(first, allowGuests=True) for _ in range(2)]
    guests = [(await room.guest()).at(server) for server in (first, second) * 3]
    sent = await race(first, "files", [send_file(one, b"x" * 100, "document") for one in guests])
    assert sorted(one.status_code for one in sent) == [201] * 3 + [403] * 3
    assert {reason(one) for one in sent if one.is_error} == {"GROUP_FILE_QUOTA_EXCEEDED"}
    await upload_table(room.owner, b"x" * 1_000)
    await upload_table(await other.guest(), b"x" * 300)
    first.clock.advance(hours=25)
    await first.run_scheduled("sweep-files")
    await upload_table(await room.guest(), b"x" * 300)


async def test_the_guests_at_one_address_share_a_days_bytes(start):
    moim = await start(guest_upload_bytes_per_day=3 * 256 * 2**10)
    guests = [await moim.user(kind="ANONYMOUS") for _ in range(5)]
    sent = await asyncio.gather(*(send_file(one, b"x", "document") for one in guests))
    assert sorted(one.status_code for one in sent) == [201] * 3 + [429] * 2
    await upload_table(await moim.user(), b"x")
    moim.clock.advance(days=1)
    await upload_table(await moim.user(kind="ANONYMOUS"), b"x")


async def test_a_picture_that_needs_more_than_the_budget_is_refused_by_its_header(start):
    user = await (await start(image_memory_bytes=36 * 2**20)).user()
    await upload_image(user)
    large = picture((1_000, 1_000))
    refused = await send_file(user, large[: len(large) // 2])
    assert (refused.status_code, reason(refused)) == (400, "IMAGE_NEEDS_TOO_MUCH_MEMORY")


async def test_a_jpeg_has_only_so_many_scans(moim):
    user, data = await moim.user(), picture(format="JPEG", progressive=True)
    await upload_image(user, data)
    last = data[data.rindex(b"\xff\xda") : -2]
    assert (
        reason(await send_file(user, data[:-2] + last * 100 + data[-2:])) == "IMAGE_TOO_MANY_SCANS"
    )


@pytest.fixture
def held(monkeypatch):
    """Holds each conversion until `go` is set, and notes the widths that began and ended."""

    class Held:
        def __init__(self):
            self.began, self.ended, self.go = [], [], threading.Event()

        async def until_begun(self, count):
            async def begun():
                return len(self.began) == count

            await until(begun)

    held, convert = Held(), images.convert

    def slowly(file, *arguments):
        held.began.append(width := Image.open(file).width)
        assert held.go.wait(15)
        converted = convert(file, *arguments)
        held.ended.append(width)
        return converted

    monkeypatch.setattr(images, "convert", slowly)
    yield held
    held.go.set()


async def asking(turns, count):
    async def reached():
        return turns.asked.total() == count

    await until(reached)


async def test_callers_take_turns_within_the_memory_and_a_groups_guests_share_one(start, held):
    moim = await start(image_memory_bytes=40 * 2**20)  # Room for one at a time.
    memory, room = moim.services.part(Converter)._memory, await Room.create(moim, allowGuests=True)
    guests = [await room.guest() for _ in range(4)]
    sent = [asyncio.create_task(upload_image(one, picture((10, 10)))) for one in guests]
    await held.until_begun(1)
    sent.append(asyncio.create_task(upload_image(room.owner, picture((20, 10)))))

    async def in_line():
        return len(memory.asked) == 2

    await until(in_line)
    assert held.began == [10]
    held.go.set()
    await asyncio.gather(*sent)
    assert held.began == [10, 20, 10, 10, 10]


async def test_no_work_is_done_for_a_caller_who_left(start, held):
    moim = await start()
    user, data, users = await moim.user(), picture(), moim.services.part(Converter).users
    sent = head(len(data), path="/files", token=user.token) + data
    uploads = [await Raw.open(moim, sent) for _ in range(4)]
    await asking(users, 4)
    await held.until_begun(1)
    for raw in uploads:
        await raw.close()
    await asking(users, 1)

    async def told():
        return any(one.cancelling() for one in asyncio.all_tasks() if "prepare" in repr(one))

    await until(told)
    held.go.set()
    await asking(users, 0)
    assert (held.began, held.ended) == ([16], [])
    assert not await moim.database.fetch("SELECT FROM files WHERE uploader_id = $1", user.id[-32:])


@pytest.mark.parametrize("seed", range(6))
def test_shrinking_in_strips_gives_what_shrinking_at_once_does(seed, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(images, "LONGEST_SIDE", 64)
    monkeypatch.setattr(images, "_STRIP_PIXELS", 900)
    size = chance.randint(20, 60 + 60 * seed), chance.randint(40, 60 + 60 * seed)
    source = Image.frombytes("RGB", size, chance.randbytes(3 * size[0] * size[1]))
    strips = images._shrunk(source, lambda: None)
    assert max(strips.size) == min(64, max(size))
    difference = ImageChops.difference(strips, source.resize(strips.size))
    assert max(high for _, high in difference.getextrema()) <= 6  # A seam gives dozens.


def test_only_a_picture_that_is_transparent_keeps_fewer_pixels(monkeypatch):
    monkeypatch.setattr(images, "MOST_TRANSPARENT_PIXELS", 1_000)
    for alpha, size in ((255, (80, 50)), (128, (39, 24))):
        Image.new("RGBA", (80, 50), (9, 9, 9, alpha)).save(file := io.BytesIO(), "PNG")
        assert images.convert(file, 10_000)[2:] == size


async def test_a_large_picture_is_served_whole_in_pieces(start, storage):
    moim = await start(**storage.settings)
    user, noise = await moim.user(), io.BytesIO()
    Image.frombytes("L", (900, 900), random.Random(1).randbytes(900 * 900)).save(noise, "PNG")
    file_id = await upload_image(user, noise.getvalue())
    url = (await as_photo(user, file_id))["url"]
    stored = await moim.services.blobs.get(UUID(file_id[-32:]), FULL)
    assert len(stored) > 2**18
    assert (await moim.http.get(url)).content == stored
    assert (await moim.http.head(url)).headers["content-length"] == str(len(stored))
