"""Makes pictures and tables, and uploads them as a client would."""

import csv
import io

from PIL import Image


def picture(size=(16, 12), colour="red", format="PNG", **options):
    """The bytes of a plain picture. `options` go to Pillow's `save`."""
    out = io.BytesIO()
    Image.new("RGB", size, colour).save(out, format, **options)
    return out.getvalue()


def table(rows, encoding="utf-8", **dialect):
    """The bytes of a CSV file. `dialect` goes to `csv.writer`."""
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue().encode(encoding)


def workbook(rows, edit=None):
    """The bytes of an xlsx file. `edit` gets its sheet before it is saved."""
    from openpyxl import Workbook

    book, out = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    if edit:
        edit(book.active)
    book.save(out)
    return out.getvalue()


async def send_file(client, data, kind="image", headers=None):
    """The HTTP response to an upload, whatever it is."""
    return await client.endpoint.http.post(
        "/files", params={"kind": kind}, content=data, headers=client.headers | (headers or {})
    )


async def upload_image(client, data=None):
    """The id of an upload that must work. Without `data`, a small picture."""
    return _id(await send_file(client, picture() if data is None else data))


async def upload_table(client, data):
    """The id of a file to import: its bytes, its text, or a list of rows."""
    if isinstance(data, str):
        data = data.encode()
    return _id(
        await send_file(client, data if isinstance(data, bytes) else table(data), "document")
    )


async def fetch_image(endpoint, url):
    """The picture at a signed address, fetched without a token as an `<img>` tag does."""
    response = await endpoint.http.get(url)
    assert response.status_code == 200, response.text
    return Image.open(io.BytesIO(response.content))


def _id(response):
    assert response.status_code == 201, response.text
    return response.json()["id"]
