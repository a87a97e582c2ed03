"""A part that is forgotten, or that clashes, stops the start with one line that names it."""

import sys
from dataclasses import replace
from types import SimpleNamespace
from uuid import uuid4

import moim_notes
import pytest
from pydantic import BaseModel

import moim
from core.areas import load_areas
from core.errors import SetupError
from core.settings import Settings
from gateway.cli import build_app
from gateway.jobs import jobs_of
from gateway.policy.startup import load_api
from moim.spaces import ChatMessagePosted
from tests.support.database import empty_database


def adding(type_name, name):
    members = {"__annotations__": {name: str | None}, name: moim.field("A.", get=lambda _: None)}
    return moim.extends(type_name)(type("Added", (), members))


async def takes_text(ctx, text): ...


async def needs_a_target(ctx, whisper_to): ...


@moim.object_type(of=ChatMessagePosted)
class Said(moim.StreamEvent):
    """A second type for a built-in event."""


class Clashing(BaseModel):
    port: int = 1


def start(chosen, **changes):
    """What `moim serve` does with the changed area before it needs a database."""
    package = f"changed_{uuid4().hex}"
    sys.modules[package] = SimpleNamespace(AREA=replace(moim_notes.AREA, **changes))
    areas = load_areas(chosen, (package,))
    Settings(extra_areas=[package])
    build_app(areas)
    jobs_of(areas)
    load_api(areas)


def test_the_area_as_it_is_starts():
    start(("spaces",))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"types": []}, "Note is an entity: add it to its area's `types`"),
        ({"rules": []}, "Note requires NOTE_READER: add that to its area's `rules`"),
        ({"tables": []}, "Note is stored in space_notes: add that to its area's `tables`"),
        ({"needs": ["places"]}, "the area notes needs places; add it to MOIM_AREAS"),
        ({"needs": ["tags"]}, "needs tags; add its package to MOIM_EXTRA_AREAS"),
        ({"name": "spaces"}, "two areas are named spaces"),
        ({"name": "My notes"}, "lower-case letters"),
        ({"queries": ["moim_notes:Missing"]}, "the area notes: cannot import moim_notes:Missing"),
        ({"mutations": [moim_notes.Note]}, "in `mutations`, which is none"),
        ({"added_fields": [moim_notes.NoteQueries]}, r"NoteQueries .* needs @extends"),
        ({"added_fields": [adding("Spcae", "a")]}, "added to Spcae, but no such type is served"),
        ({"added_fields": [adding("Space", "name")]}, "Space.name is declared twice"),
        ({"hooks": [moim.Guard("sendChat", takes_text)]}, "of sendChat names no mutation"),
        ({"hooks": [moim.Guard("sendChatMessage", takes_text)]}, "takes `text`, but can take only"),
        (
            {"hooks": [moim.Guard("sendChatMessage", needs_a_target)]},
            "needs a default for `whisper_to`",
        ),
        ({"jobs": [moim.Task("prune", takes_text)]}, "two jobs are named prune"),
        (
            {"commands": [moim.Command("user create", print)]},
            "two commands are named `moim user create`",
        ),
        ({"commands": [moim.Command("schema", print)]}, "two commands are named `moim schema`"),
        ({"jobs": [moim.Guard("a", takes_text)]}, "`jobs` holds a Guard"),
        ({"jobs": [moim.Schedule("a", "hourly", takes_text)]}, "a has 'hourly', which is no cron"),
        (
            {"jobs": [moim.EventHandler("a", moim_notes.NotePinned, takes_text)]},
            "the handler a must name a subclass of `Event`",
        ),
        ({"types": ["moim_notes", Said]}, "the event ChatMessagePosted has two types"),
        ({"personal_data": []}, "space_notes.author_id names a user, so the area notes needs"),
        (
            {"tables": [moim.Table(moim_notes.tables.Note, group="spaceid")]},
            "space_notes has no column `spaceid` to be its `group`",
        ),
        ({"settings": [Clashing]}, "Clashing declares MOIM_PORT, which is taken"),
    ],
    ids=lambda one: next(iter(one)) if isinstance(one, dict) else "",
)
def test_a_mistake_in_a_declaration(changes, words):
    with pytest.raises(SetupError, match=words):
        start(("spaces",), **changes)


def test_using_an_area_that_is_off_without_saying_so():
    with pytest.raises(SetupError, match="or name the area that has it in `needs`"):
        start(("places",), needs=[], added_fields=[], hooks=[])


def test_an_entity_is_a_node_with_the_name_of_its_row_class():
    entity = moim.entity(moim_notes.NOTES, moim.PUBLIC)
    with pytest.raises(TypeError, match="Memo and its row class, Note, must have the same name"):
        entity(type("Memo", (moim.Node,), {}))
    with pytest.raises(TypeError, match="Note is an entity, so it must inherit from Node"):
        entity(type("Note", (), {}))


def test_a_rule_or_an_event_cannot_take_a_built_in_name():
    load_api()

    class Mine(moim.Rule):
        SPACE_STAFF = "SPACE_STAFF", "Anyone."

    with pytest.raises(SetupError, match="the rule SPACE_STAFF is taken"):
        moim.Rules({Mine.SPACE_STAFF: moim.at_once(lambda viewer, _: None)})
    with pytest.raises(SetupError, match="the event ReviewPosted is taken"):
        type("ReviewPosted", (moim.Event,), {"__module__": __name__})


async def test_a_package_that_will_not_load_is_one_line(run, tmp_path):
    (tmp_path / "no_area.py").write_text("")
    (tmp_path / "broken.py").write_text("\n1 / 0")
    for package, words in [
        ("absent", "MOIM_EXTRA_AREAS: cannot import absent: ModuleNotFoundError"),
        ("no_area", "no_area has no `AREA = moim.Area(...)`"),
        ("broken", "broken.py, line 2)"),
    ]:
        assert words in await run("serve", extra_areas=package).error()
    assert (await run("--version", extra_areas="absent").output()).startswith("moim 0.")


async def test_a_table_without_a_migration_is_one_line(run, tmp_path, servers):
    source = "import dataclasses, moim_notes\n"
    source += "AREA = dataclasses.replace(moim_notes.AREA, migrations=None)"
    (tmp_path / "unmigrated.py").write_text(source)
    urls = {
        "database_url": await empty_database(servers.database_url),
        "redis_url": servers.redis_url,
    }
    said = await run("migrate", extra_areas="unmigrated", **urls).error()
    assert (
        "no migration makes space_notes.id; run: moim migrations draft MESSAGE --area notes" in said
    )
