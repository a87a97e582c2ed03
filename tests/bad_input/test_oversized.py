"""Files that stand for far more than they hold are refused in little memory."""

import tracemalloc

import pytest

from benchmarks import oversized
from datasources.places.place_files import read_places
from datasources.sheets.problems import BadFile
from tests.bad_input.extent import WHOLE

_QUICK = ["the same, claiming 1 kB", "a row of a million cells", "a CSV row of 5 million cells"]


def test_the_plain_workbook_behind_these_files_reads():
    assert len(read_places(oversized.workbook("", bytes)).places) == 1


@pytest.mark.parametrize("name", oversized.TABLES if WHOLE else _QUICK)
def test_a_file_that_expands_is_refused_in_little_memory(name):
    data = oversized.TABLES[name]()
    tracemalloc.start()
    try:
        with pytest.raises(BadFile):
            read_places(data)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def test_sheets_that_share_one_part_are_not_read_again_and_again():
    def fifty_times(xml):
        sheet = xml[xml.index(b"<sheet ") : xml.index(b"</sheets>")]
        copies = (sheet.replace(b'"Sheet"', b'"S%d"' % number) for number in range(50))
        return xml.replace(sheet, b"".join(copies))

    large = oversized.workbook(oversized.SHEET, lambda xml: xml + b" " * 2**20)
    with pytest.raises(BadFile) as refusal:
        read_places(oversized.changed(large, "xl/workbook.xml", fifty_times))
    assert "too many cells" in str(refusal.value.problems[0])
