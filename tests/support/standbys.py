"""A Postgres primary with a synchronous standby, from the embedded server's programs."""

import asyncio
import shutil
import subprocess
from contextlib import asynccontextmanager

import psutil

from datasources.connections import connect
from datasources.embedded import postgres
from tests.support.database import execute
from tests.support.processes import PATIENCE, kill, until


class Node:
    def __init__(self, folder):
        folder.mkdir()
        folder.chmod(0o711)  # As root, the servers run as `nobody`, and must reach each other.
        self.data = folder / "postgres"
        self.url = postgres.url(folder)
        self.socket = postgres.socket_folder(self.data) / ".s.PGSQL.5432"
        self._child = None

    async def start(self):
        self._child = await asyncio.to_thread(postgres.start, self.data.parent)

    async def stop(self, *, crash=False):
        child, self._child = self._child, None
        if child:
            if crash:
                main = psutil.Process(child.pid)
                main.suspend()
                kill([main, *main.children()])
            await asyncio.to_thread(child.stop)

    async def value(self, sql, *args):
        connection = await connect(self.url)
        try:
            return await connection.fetchval(sql, *args)
        finally:
            await connection.close()

    async def configure(self, **settings):
        changes = [f"ALTER SYSTEM SET {name} = '{value}'" for name, value in settings.items()]
        await execute(self.url, *changes, "SELECT pg_reload_conf()")


class PostgresPair:
    def __init__(self, folder):
        self.nodes = [Node(folder / name) for name in "ab"]
        self.primary, self.standby = self.nodes

    @property
    def url(self):
        """Lists both hosts."""
        hosts = ",".join(str(node.socket.parent) for node in self.nodes)
        return f"postgresql://moim@/postgres?host={hosts}&port=5432"

    async def promote(self):
        """The old primary must be dead or fenced. The new one has no standby to wait for yet."""
        new = self.standby
        await new.configure(synchronous_standby_names="")
        assert await new.value("SELECT pg_promote()")
        self.primary, self.standby = new, self.primary

    async def fence(self):
        """The primary keeps its connections but takes no more writes, and the standby has all."""
        await self.primary.configure(default_transaction_read_only="on")
        await until(
            lambda: self.primary.value("SELECT current_setting('transaction_read_only')::bool")
        )
        since = await self.primary.value("SELECT now() + '0.1 s'")
        older = (
            "SELECT FROM pg_stat_activity WHERE backend_type = 'client backend' AND xact_start < $1"
        )
        await until(
            lambda: self.primary.value(f"SELECT now() > $1 AND NOT EXISTS ({older})", since)
        )
        await self._caught_up()

    async def rebuild_standby(self):
        """Returns once it is synchronous, so that the next promotion loses nothing."""
        node = self.standby
        await node.stop(crash=True)
        shutil.rmtree(node.data, ignore_errors=True)
        command = [postgres.programs_folder() / "pg_basebackup", "--write-recovery-conf"]
        command += ["--checkpoint=fast", "--no-sync", "--no-manifest", "-D", node.data]
        command += ["-h", self.primary.socket.parent, "-p", "5432", "-U", "moim"]
        options = {"capture_output": True, "env": {"LC_ALL": "C"}, "timeout": PATIENCE}
        done = await asyncio.to_thread(subprocess.run, command, **options)
        assert done.returncode == 0, done.stderr
        await node.start()
        await self.primary.configure(synchronous_standby_names="*")
        await self._caught_up()

    async def _caught_up(self):
        following = "SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'"
        await until(lambda: self.primary.value(following))
        end = await self.primary.value("SELECT pg_current_wal_flush_lsn()")
        await until(lambda: self.primary.value(f"{following} AND flush_lsn >= $1", end))


@asynccontextmanager
async def postgres_pair(folder):
    """`folder` must be one that `nobody` may enter."""
    pair = PostgresPair(folder)
    try:
        await pair.primary.start()
        # No fault takes the machine's page cache away.
        await pair.primary.configure(wal_retrieve_retry_interval="100ms", fsync="off")
        await pair.rebuild_standby()
        yield pair
    finally:
        for node in (pair.standby, pair.primary):
            await node.stop(crash=True)
