"""docs/extending.md names all of the `moim` package, and the example uses nothing else."""

import ast
import dataclasses
import pkgutil
import re
import sys
from datetime import datetime
from importlib import import_module
from types import ModuleType, SimpleNamespace
from uuid import UUID

import moim
from moim.spaces import STANDING
from tests.admin.helpers import guide_with, review
from tests.support.manual import DOCS, examples, page
from tests.support.spaces import Room

# These serve the built-in areas, and are not offered.
INTERNAL_PARTS = {"always_on", "amendments", "audit_actions", "secrets", "checkups"}


def named_in(text):
    return set(re.findall(r"`(\w+)[`(]", text))


def test_every_name_of_the_package_is_on_the_page():
    text = page("extending").split("## The `moim` package")[1].split("\n## ")[0]
    assert named_in(text.split("| For | Names |")[1].split("\n\n")[0]) - {"by"} == set(moim.__all__)
    for one in pkgutil.iter_modules(moim.__path__):
        (row,) = re.findall(rf"^\| `moim\.{one.name}` \|(.*?)\|(.*)", text, re.MULTILINE)
        types = named_in(row[0])
        shown = {*types, *(f"{name}Row" for name in types), *named_in(row[1])}
        assert shown == set(import_module(f"moim.{one.name}").__all__)


def test_every_part_of_an_area_is_on_the_page():
    table = page("extending").split("| Part of `Area` |")[1].split("\n\n")[0]
    parts = named_in(" ".join(line.split("|")[1] for line in table.splitlines()[1:]))
    assert parts == {one.name for one in dataclasses.fields(moim.Area)} - INTERNAL_PARTS


def test_the_example_imports_only_moim_and_public_libraries():
    imported = set()
    for path in (DOCS.parent / "examples/bookmarks/moim_bookmarks").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module]
                    if isinstance(node, ast.ImportFrom)
                    else [a.name for a in node.names]
                )
                imported.update(name.partition(".")[0] for name in names)
    libraries = {"alembic", "pydantic", "sqlalchemy", "sqlmodel"}
    assert imported - sys.stdlib_module_names - libraries == {"moim", "moim_bookmarks"}


async def test_the_guard_and_the_handler_on_the_page_work(start, monkeypatch, capsys):
    made = {"moim": moim}
    for block in examples("extending", "python"):
        if "GUARD =" in block or "HANDLER =" in block:
            exec(block, made)
    area = moim.Area(name="page", hooks=[made["GUARD"]], jobs=[made["HANDLER"]])
    monkeypatch.setitem(sys.modules, "from_the_page", SimpleNamespace(AREA=area))
    server = await start(extra_areas=["from_the_page"])
    guide = await guide_with(server)
    link = {"placeId": guide.place, "tier": "A", "body": "See https://example.com"}
    assert (await guide.owner.attempt("createReview", **link)).outcome == "INVALID"
    await review(guide.owner, guide, "Fine")
    assert await server.run_queued() == ["tags-on-review"]
    assert capsys.readouterr().out == "F\n"


async def test_the_stream_on_the_page_passes_over_other_kinds_of_event(start, monkeypatch):
    made = ModuleType("waves_from_the_page")
    made.moim = moim
    monkeypatch.setitem(sys.modules, made.__name__, made)
    exec(next(block for block in examples("extending", "python") if "Waved" in block), vars(made))
    room = await Room.create(await start(extra_areas=[made.__name__]))
    cursor = await room.owner.query(
        "query($id: ID!) { space(id: $id) { eventCursor } }", id=room.id
    )
    await room.say(room.owner, "Hello")
    room.moim.clock.advance(seconds=1)
    await room.owner.do("wave", spaceId=room.id)
    await room.say(room.owner, "Goodbye")

    waves = "subscription($id: ID!, $c: String) { waves(spaceId: $id, after: $c) { user { id } } }"
    stream = await room.owner.subscribe(waves, id=room.id, c=cursor["eventCursor"])
    assert await stream.next() == {"user": {"id": room.owner.id}}
    own = (
        "subscription($id: ID!, $c: String) { spaceEvents(spaceId: $id, after: $c) { __typename } }"
    )
    stream = await room.owner.subscribe(own, id=room.id, c=cursor["eventCursor"])
    assert await stream.take(2) == [{"__typename": "ChatMessagePosted"}] * 2


def test_the_rule_on_the_page_is_one_that_a_list_can_hold():
    class Poll(moim.Row):
        author_id: UUID
        opens_at: datetime

    made = {"moim": SimpleNamespace(**vars(moim) | {"Rules": dict}), "Poll": Poll}
    exec(next(block for block in examples("extending", "python") if "PollRule" in block), made)
    (check,) = made["RULES"].values()
    assert len(check.policy_for(Poll).clauses) == 2
    assert check.standing is STANDING.relation
