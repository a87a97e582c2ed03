"""The table reader that every importer shares."""

import codecs
import io
import random
import unicodedata
import zipfile
from datetime import datetime
from itertools import product

import pytest

from datasources.sheets.problems import BadFile
from datasources.sheets.table import MOST_BYTES, MOST_ROWS, Column, read_table
from tests.support.files import table, workbook

COLUMNS = [
    Column("name", ["이름"], True),
    Column("phone", ["전화 번호"], True),
    Column("note", ["메모"]),
]
HEADER = ("name", "phone", "note")
ROWS = [
    ("김하늘", "010-1234", '쉼표, 세미콜론; "따옴표"'),
    ("Ann Lee", "007", "두\n줄"),
    ("똠방", "", ""),
]
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949")


def cells(data):
    return [tuple(record.cells.values()) for record in read_table(data, COLUMNS)]


def problem(data):
    with pytest.raises(BadFile) as caught:
        read_table(data.encode() if isinstance(data, str) else data, COLUMNS)
    return str(caught.value)


def test_every_encoding_separator_and_line_end_under_every_header():
    tops = [
        [HEADER],
        [(" NAME ", "Phone (mobile)", "note*")],
        [("3학년 2반 명단, 1학기",), (), ("이름",), ("이름", "전화번호", "메모"), ("", "", "")],
    ]
    for encoding, separator, end, top in product(ENCODINGS, ",;\t", ("\n", "\r\n", "\r"), tops):
        data = table([*top, *ROWS, ()], "utf-8", delimiter=separator).decode().replace("\r\n", end)
        assert cells(data.encode(encoding)) == ROWS, (encoding, separator, end, top)
    assert [cells(workbook([*top, *ROWS])) for top in tops] == [ROWS] * 3


def test_random_tables_read_back_as_written():
    chance, letters = random.Random(3), "가힣똠 aZ9,;\t\"'|\n"
    for _ in range(300):
        rows = [
            tuple(f"값{''.join(chance.choices(letters, k=chance.randint(0, 6)))}끝" for _ in HEADER)
            for _ in range(chance.randint(1, 4))
        ]
        order = chance.sample(range(4), 4)
        written = [[(*row, "extra")[n] for n in order] for row in (HEADER, *rows)]
        encoding, separator = chance.choice(ENCODINGS[:5]), chance.choice(",;\t")
        assert cells(table(written, encoding, delimiter=separator)) == rows


def test_damaged_files_are_read_or_refused_and_never_crash():
    chance, refused = random.Random(4), 0
    samples = [table([HEADER, *ROWS], encoding) for encoding in ENCODINGS] + [
        workbook([HEADER, *ROWS])
    ]
    for sample in samples * 40:
        data = bytearray(sample)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            read_table(bytes(data[: chance.choice((None, len(data) // 2))]), COLUMNS)
        except BadFile:
            refused += 1
    assert 0 < refused < len(samples) * 40


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    rows = [("제목",), (), HEADER, ROWS[1], (), ROWS[0]]
    for data in (table(rows), workbook(rows)):
        assert [record.row for record in read_table(data, COLUMNS)] == [4, 6]


def test_what_other_tools_add_is_ignored():
    for text in [
        "sep=;\nname;phone\n하늘;007",
        'name,phone\n\u200b 하늘\u00a0,="007",,\n\x1a',
        "name,phone\n\ufeffname,phone\n하늘,007",
        unicodedata.normalize("NFD", "전화 번호,이름\n007,하늘"),
        "name,phone\n하늘,007\n" + ",\n" * 65_534,
    ]:
        assert cells(text.encode()) == [("하늘", "007", "")], text[:40]


def test_a_workbooks_cells_read_as_they_are_shown():
    def edit(sheet):
        sheet["B2"].number_format = "00000"
        sheet.merge_cells("C2:C3")
        other = sheet.parent.create_sheet("지난해")
        other.append(HEADER)
        other.sheet_state = "hidden"
        sheet.parent.create_sheet("안내", 0).append(["이름은 둘째 시트에"])

    rows = [
        HEADER,
        ("가", 42, "1반"),
        ("나", 7.0),
        (True, datetime.fromisoformat("2026-03-01"), "두_x000D_\n줄"),
    ]
    assert cells(workbook(rows, edit)) == [
        ("가", "00042", "1반"),
        ("나", "7", "1반"),
        ("TRUE", "2026-03-01", "두\n줄"),
    ]


def test_a_file_that_cannot_be_read_for_sure_gets_its_cause():
    def zipped(name, content):
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(name, content)
        return out.getvalue()

    def merge(sheet):
        sheet.merged_cells.add("D1:D200000")

    for data, cause in [
        (" \n", "The file is empty."),
        ("가,나\n1,2", "No header row was found. It needs the columns name, phone."),
        ("제목\nname,note", "Row 2: The header needs one of 'phone', '전화 번호'."),
        ("name,이름,phone", "Row 1: 'name' and '이름' both mean name."),
        ("name,phone\n하늘, 김,007", "Row 2: It has more cells than the header."),
        ('name,phone\n하늘,1\n"바다,2\n구름,3', 'Row 3: A quote (") opens here'),
        ("```csv\nname,phone\n하늘,1\n```\n", "Row 4: ``` is a Markdown code fence."),
        ("name,phone\n\ufffd\ufffd,1", "Row 2: Some letters were lost"),
        ("name,phone\nMüller,1".encode("cp1252"), "Row 2: The text is not in UTF-8"),
        ("name,phone\nさくら,1".encode("shift_jis"), "Row 2: The text is not in UTF-8"),
        (
            codecs.BOM_UTF8 + "name,phone\n하늘,1".encode("cp949"),
            "Row 2: The file is marked as UTF-8",
        ),
        (b"\xd0\xcf\x11\xe0 and more", "old or password-protected workbook"),
        (zipped("word/document.xml", ""), "This workbook cannot be read."),
        (zipped("xl/sheet.xml", b"0" * (30 * 2**20 + 1)), "unpacks to more than 30 MB"),
        (workbook([HEADER], merge), "too many merged cells"),
        (
            workbook([HEADER], lambda sheet: sheet.parent.copy_worksheet(sheet)),
            "both hold such a table",
        ),
        (b"x" * (MOST_BYTES + 1), "over the limit of 5 MB"),
        (table([HEADER, *[ROWS[2]] * (MOST_ROWS + 1)]), "more than 5,000 rows"),
        ("name,phone" + "\n" * 80_000 + "하늘,1", "Delete its empty rows."),
    ]:
        assert cause in problem(data)
