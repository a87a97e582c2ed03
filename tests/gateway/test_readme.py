"""The README's example is true, and the manual's links lead somewhere."""

import json
import re

from tests.support.manual import DOCS, examples, operations


async def test_the_query_gives_the_answer_shown(start_demo):
    staff = (await start_demo()).personas["space-staff"]
    assert await staff.send(operations("../README")) == json.loads(examples("../README", "json")[0])


def test_the_readme_names_every_page():
    named = re.findall(r"\(docs/([\w-]+\.md)\)", (DOCS.parent / "README.md").read_text("utf-8"))
    assert set(named) == {path.name for path in DOCS.glob("*.md")}


def test_links_lead_to_a_file_and_a_heading():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}

    broken = []
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []
