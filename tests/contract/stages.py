"""The committed schema and matrix, and a demo in this process to try them on."""

from contextlib import asynccontextmanager
from pathlib import Path

from datasources.snapshots import ORIGINAL
from gateway.contract.access import prepared
from gateway.contract.matrix import read_matrix
from gateway.contract.probes import Probe
from gateway.contract.remote import Remote
from gateway.contract.sdl import read_schema
from gateway.demo.folder import open_snapshots, read_demo
from tests.support import database

ROOT = Path(__file__).parents[2]
SDL = ROOT / "schema.graphql"
SCHEMA = read_schema(SDL)
MATRIX = read_matrix()
PROBES = [Probe(SCHEMA, row, MATRIX.inputs) for row in MATRIX.rows]


@asynccontextmanager
async def staged(start_demo):
    moim = await start_demo()
    settings = moim.services.settings
    # Each server of a test has Redis keys of its own, which the copied demo does not know.
    prefix = moim.services.store.prefix
    await database.execute(
        settings.database_url, f"UPDATE {ORIGINAL}.redis SET prefix = '{prefix}'"
    )
    async with (
        Remote.open(moim.url) as remote,
        open_snapshots(settings) as snapshots,
        prepared(remote, snapshots, read_demo(settings.data), MATRIX) as stage,
    ):
        yield stage
