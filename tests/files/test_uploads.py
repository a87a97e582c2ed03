"""Who may upload, in which form, and how much."""

import asyncio

from tests.files.helpers import message, refusal
from tests.support.files import picture, send_file, upload_table
from tests.support.places import race
from tests.support.spaces import Room

FORM = "Content-Type: multipart/form-data; boundary=edge"
FORM_START = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a.png"\r\n\r\n'


async def unfinished(client, headers, body, kind="image"):
    """The status of the answer to a request whose body never ends."""
    reader, writer = await asyncio.open_connection("127.0.0.1", client.endpoint.http.base_url.port)
    lines = [f"POST /files?kind={kind} HTTP/1.1", "Host: moim", *headers]
    lines += [f"{name}: {value}" for name, value in client.headers.items()]
    writer.write("\r\n".join(lines).encode() + b"\r\n\r\n" + body)
    try:
        return int((await asyncio.wait_for(reader.readline(), 15)).split()[1])
    finally:
        writer.close()
        await writer.wait_closed()


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


async def test_any_sign_in_may_upload_and_nobody_else(moim):
    guest, gone = await (await Room.create(moim, allowGuests=True)).guest(), await moim.user()
    answer = (await send_file(guest, picture((30, 20)))).json()
    assert (answer["kind"], answer["width"], answer["height"]) == ("IMAGE", 30, 20)
    await gone.do("signOut")
    for client in (moim.visitor, gone):
        assert refusal(await send_file(client, picture())) == (401, "UNAUTHENTICATED")
    assert await unfinished(moim.visitor, ["Content-Length: 1000"], b"") == 401
    assert refusal(await send_file(guest, picture(), "video")) == (400, "BAD_USER_INPUT")


async def test_a_form_works_like_a_plain_body(moim):
    user = await moim.user()

    async def post(headers=None, **body):
        return await moim.http.post("/files", headers=user.headers | (headers or {}), **body)

    file = ("../../사진.html", picture((30, 20)), "text/html")
    assert (await post(files={"any": file}, data={"note": "hi"})).json()["width"] == 30
    form = {"content-type": FORM.partition(": ")[2]}
    for response in [
        await post(files={"one": file, "two": file}),
        await post(files={"note": (None, "hi")}),
        await post(form, content=b"not a form"),
        await post(form, content=FORM_START + picture()[:20]),
        await post({"content-type": "multipart/form-data"}, content=picture()),
    ]:
        assert refusal(response) == (400, "BAD_USER_INPUT")


async def test_the_default_sizes_are_refused_before_any_of_the_body(moim):
    user = await moim.user()
    for kind, megabytes in (("image", 20), ("document", 5)):
        assert (
            await unfinished(user, [f"Content-Length: {megabytes * 2**20 + 1}"], b"", kind) == 413
        )


async def test_an_oversized_upload_is_refused_as_it_streams(start):
    user = await (await start(max_upload_bytes=1_000)).user()
    chunked = "Transfer-Encoding: chunked"
    assert await unfinished(user, [chunked], chunk(b"x" * 600) * 2) == 413
    assert await unfinished(user, [chunked, FORM], chunk(FORM_START) + chunk(b"x" * 20_000)) == 413

    await upload_table(user, b"x" * 1_000)
    over = await send_file(user, b"x" * 1_001, "document")
    assert (refusal(over), message(over)) == (
        (413, "BAD_USER_INPUT"),
        "The file is over the limit of 1,000 bytes.",
    )
    form = await user.endpoint.http.post(
        "/files", headers=user.headers, files={"file": b"x" * 1_001}
    )
    assert form.status_code == 413


async def test_a_cut_off_upload_stores_nothing(start):
    moim = await start(upload_quota_bytes=100)
    user = await moim.user()
    reader, writer = await asyncio.open_connection("127.0.0.1", moim.http.base_url.port)
    head = f"POST /files?kind=document HTTP/1.1\r\nHost: moim\r\nAuthorization: Bearer {user.token}"
    writer.write(f"{head}\r\nContent-Length: 99\r\nExpect: 100-continue\r\n\r\n".encode())
    assert b"100 Continue" in await reader.readline()
    writer.write(b"half")
    writer.write_eof()
    await reader.read()
    writer.close()
    await upload_table(user, b"x" * 100)


async def test_the_quota_holds_under_a_race_and_is_each_users_own(start):
    first, second = await start(upload_quota_bytes=300), await start(upload_quota_bytes=300)
    user = await first.user()
    sends = [send_file(user.at(server), b"x" * 100, "document") for server in (first, second) * 4]
    assert (
        sorted(one.status_code for one in await race(first, "files", sends))
        == [201] * 3 + [403] * 5
    )
    assert refusal(await send_file(user, picture())) == (403, "QUOTA_EXCEEDED")
    await upload_table(await first.user(), b"x" * 300)

    first.clock.advance(hours=25)
    await first.run_scheduled("sweep-files")
    await upload_table(user, b"x" * 300)


async def test_uploads_are_rate_limited(moim):
    user = await moim.user()
    sent = await asyncio.gather(*(send_file(user, b"", "document") for _ in range(61)))
    (refused,) = [one for one in sent if one.status_code != 400]
    assert (refusal(refused), refused.headers["retry-after"]) == ((429, "RATE_LIMITED"), "60")
    moim.clock.advance(minutes=1)
    await upload_table(user, b"x")
