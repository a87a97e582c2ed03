import orjson

from core.ids import key_of
from datasources.cohorts import tables as cohorts
from datasources.places import tables as places
from datasources.writings.tables import teams


async def test_a_cursor_sealed_as_the_release_did_still_pages(room):
    whole = (await room.read(room.owner, "log { nodes { id } }"))["log"]["nodes"]
    newest = key_of("SpaceLogEntry", whole[0]["id"])
    ((number, space),) = await room.moim.database.fetch(
        "SELECT number, scope_id FROM audit_log WHERE id = $1", newest
    )
    keys = room.moim.services.keys
    cursor = keys.seal(f"page space-log {space}", orjson.dumps([f"{number:020}"]))
    rest = await room.read(room.owner, f'log(after: "{cursor}") {{ nodes {{ id }} }}')
    assert rest["log"]["nodes"] == whole[1:] != []


def test_the_other_logs_keep_the_names_in_their_cursors():
    names = [area.LOG.listing.name for area in (places, cohorts, teams)]
    assert names == ["guide-log", "cohort-log", "team-log"]
