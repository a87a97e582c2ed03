"""A damaged file is read or refused, and never fails in some other way."""

import zipfile
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from random import Random

from benchmarks.oversized import changed
from datasources.cohorts.rosters import read_roster
from datasources.places.place_files import read_places
from datasources.sheets.problems import BadFile
from datasources.study.words.lists import read_words
from datasources.writings.rosters import read_roster as read_students
from tests.bad_input.extent import SEED, whole_only
from tests.bad_input.spoiling import damaged, spoiled
from tests.bad_input.values import CELLS, ROW
from tests.support.files import picture, send_file, table, workbook

pytestmark = whole_only

_TESTS = Path(__file__).parents[1]
_FORM = (
    b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n'
    b"Content-Type: text/csv; charset=utf-8\r\n\r\na\r\n--b--\r\n"
)


async def test_pictures_and_forms(moim, no_rates):
    user, random = await moim.user(), Random(SEED)
    pictures = [picture(format=name) for name in ("PNG", "JPEG", "WEBP")]
    pictures.append((_TESTS / "files/samples/sideways.heic").read_bytes())
    uploads = [(damaged(data, random), "image", "image/png") for data in pictures * 60]
    form = "multipart/form-data; boundary=b"
    uploads += [(damaged(_FORM, random), "document", form) for _ in range(100)]
    for more in ("", "; boundary=", "; boundary=" + "b" * 5_000):
        uploads.append((_FORM, "document", f"multipart/form-data{more}"))
    for charset in ("nothing", "utf-16", "hex", "idna", "undefined", "unicode_escape", "punycode"):
        uploads.append((_FORM, "document", f"{form}; charset={charset}"))
    statuses = set()
    for data, kind, media in uploads:
        response = await send_file(user, data, kind, {"content-type": media})
        assert response.status_code in (201, 400), (data, media)
        statuses.add(response.status_code)
    assert statuses == {201, 400}


def test_tables():
    random, rows = Random(SEED), [ROW, ROW.values()]
    files = [table([ROW, (ROW | {column: cell}).values()]) for column in ROW for cell in CELLS]
    files += [damaged(table(rows, code), random) for code in ("utf-8", "utf-16") * 100]
    book = workbook(rows)
    files += [damaged(book, random) for _ in range(100)]
    for part in random.choices(zipfile.ZipFile(BytesIO(book)).namelist(), k=100):
        files.append(changed(book, part, lambda xml: damaged(xml, random, (b"9", b"-", b"e"))))
    mark = {"name": "a", "sid": 1, "address": "b", "px": 127, "py": 37, "mcidName": None}
    files += [f'{{"bookmarkList": [{text}]}}'.encode() for text in spoiled(mark)]
    for read in (read_places, read_roster, read_words, read_students):
        assert read(table(rows))
        for data in files:
            with suppress(BadFile):
                read(data)
