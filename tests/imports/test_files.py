import gzip

import pytest

from core.errors import SetupError
from datasources.imports.json_lines import LONGEST_LINE, read_entries

TEXT = '{"a": "가\u2028나"}\n\n{"a": 2}\n'
CLEAN = [(1, {"a": "가\u2028나"}, None), (3, {"a": 2}, None)]


@pytest.fixture
def read(tmp_path):
    def read(data):
        (path := tmp_path / "in.jsonl").write_bytes(data)
        steps = []
        entries = [one[1:] for one in read_entries(path, steps.append)]
        assert sum(steps) == len(data)
        return entries

    return read


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, end):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        assert read(TEXT.replace("\n", end).encode(encoding)) == CLEAN


def test_files_that_were_packed_joined_or_padded(read):
    assert read(gzip.compress(TEXT.encode("utf-16"), mtime=0)) == CLEAN
    assert read(TEXT.replace('\n{"a": 2}\n', ' \t\n\ufeff{"a": 2}\x1a').encode()) == CLEAN


def test_a_bad_line_spoils_only_itself(read):
    lines = [b"{}", '{"a": "가"}'.encode("cp949"), b'{"a": 1,', b"x" * 3 * LONGEST_LINE, b"{}"]
    first, korean, cut, long, last = read(b"\n".join(lines))
    assert (first, last) == ((1, {}, None), (5, {}, None))
    assert korean[2].startswith("The line is not in UTF-8")
    assert cut[2].startswith("This is not one JSON object")
    assert long[2] == "The line has over 1,000,000 characters."


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "is empty"),
        (b'[{"a": 1}]', "not one object a line"),
        (b'{\n "a": 1\n}', "not one object a line"),
        (b"PK\x03\x04", "zip archive"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "ended before"),
    ],
)
def test_another_format_is_named(read, data, cause):
    with pytest.raises(SetupError, match=cause):
        read(data)
