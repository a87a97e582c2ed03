"""Every table, listing and relation fits the database, and every call of one fits it."""

import importlib
import sys

import strawberry

import datasources
import permissions
import resolvers
from gateway import demo
from gateway.policy.joints.statements import sql_problems
from gateway.policy.startup import checked_api, load_api

MISTAKEN = """
import strawberry

from datasources.batches import rows_for, value_for
from datasources.listing import BY_AGE, Listing
from datasources.spaces import listings
from datasources.spaces.tables import PARTIES, Space
from datasources.table import Row, Table
from schema.kit.directives import PUBLIC
from schema.kit.fields import field, object_type, related
from schema.kit.relay import Connection, paged
from schema.kit.roots import root


def listing(where="t.space_id = k.id", order=BY_AGE, **more):
    return Listing("parties", PARTIES, keys={"id": "uuid"}, where=where, order=order, **more)


class Unmigrated(Row):
    pinned: bool


SOUND = listing()
BAD_WHERE = listing("t.spaec_id = k.id")
BAD_KEY = listing("t.space_id = k.space")
BAD_ORDER = listing(order={"t.name": "uuid"})
BAD_COUNT = {"all": listing(count="(SELECT size FROM spaces)")}
BAD_ROWS = rows_for({"id": "uuid"}, "SELECT 1 FROM partys")
BAD_TABLE = Table(Unmigrated, name="spaces")


async def calls(db, row, keys):
    await PARTIES.insert(db, nmae="A")
    await PARTIES.update(db, row, name="A", colour="red")
    await PARTIES.insert_all(db, [{"title": key} for key in keys])
    await PARTIES.select(db, "t.label = $1", "A")
    listings.SPACE_PARTIES.of(row.id, row.name)
    listings.ACTIVE_MEMBERS.of(row.id)
    await PARTIES.insert(db, name="A", **keys)
    return listings.ACTIVE_MEMBERS.of(*keys), SOUND.of(row.id)


@object_type()
class Party:
    name: str = field("A.")


@object_type(of=Space)
class Hall:
    parties: Connection[Party] = paged(listing("t.hall_id = k.id"), "A.")
    size: int = related(value_for({"id": "uuid"}, "SELECT name FROM spaces"), "A.")
    sizes: list[int] = related(value_for({"id": "uuid"}, "SELECT ARRAY[1]"), "A.")


async def hall(ctx): ...


@strawberry.type
class Query:
    hall: Hall = root(hall, "A.", PUBLIC)
"""


async def test_all_sql_fits_the_database(moim):
    packages = [datasources, permissions, resolvers, demo]
    assert await sql_problems(moim.database, load_api(), packages) == []


async def test_each_mistake_in_an_installed_package_is_named(moim, tmp_path, monkeypatch):
    (tmp_path / "mistaken").mkdir()
    (tmp_path / "mistaken/__init__.py").touch()
    (tmp_path / "mistaken/area.py").write_text(MISTAKEN)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        api = checked_api(strawberry.Schema(importlib.import_module("mistaken.area").Query))
        problems = await sql_problems(moim.database, api, [sys.modules["mistaken"]])
    finally:
        del sys.modules["mistaken"], sys.modules["mistaken.area"]
    assert sorted(problems) == [
        "Hall.parties: column t.hall_id does not exist",
        "Hall.size is Int!, but its relation gives varchar",
        'mistaken.area.BAD_COUNT: column "size" does not exist',
        "mistaken.area.BAD_KEY: column k.space does not exist",
        "mistaken.area.BAD_ORDER: operator does not exist: character varying > uuid",
        'mistaken.area.BAD_ROWS: relation "partys" does not exist',
        "mistaken.area.BAD_TABLE: column t.pinned does not exist",
        "mistaken.area.BAD_WHERE: column t.spaec_id does not exist",
        "mistaken.area:33 PARTIES.insert: SpaceParty has no column 'nmae'",
        "mistaken.area:34 PARTIES.update: SpaceParty has no column 'colour'",
        "mistaken.area:35 PARTIES.insert_all: SpaceParty has no column 'title'",
        "mistaken.area:36 PARTIES.select: column t.label does not exist",
        "mistaken.area:37 listings.SPACE_PARTIES.of takes the keys (space_id), but gets 2",
        "mistaken.area:38 listings.ACTIVE_MEMBERS.of takes the keys (space_id, role), but gets 1",
    ]
