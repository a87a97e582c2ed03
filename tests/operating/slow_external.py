"""From the embedded Postgres to an older, external one. `.ci/install` runs this."""

import os
import pwd
import secrets
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.operating.helpers import environment
from tests.operating.round_trip import check_round_trip


@pytest.fixture
def postgres_15():
    """The URL of an empty database as a hosting service gives it: TCP, a password, no superuser."""
    with tempfile.TemporaryDirectory() as folder, socket.socket() as spare:
        options = {"cwd": folder, "env": {"LC_ALL": "C"}, "check": True, "timeout": 90}
        if os.geteuid() == 0:  # Postgres refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

        def run(program, *arguments):
            subprocess.run([Path(os.environ["POSTGRES_PROGRAMS"], program), *arguments], **options)

        # Another sort order than the embedded one's.
        locale = "--locale-provider=icu", "--icu-locale=en-US", "--encoding=UTF8"
        run("initdb", "-D", "data", "-U", "root", "--no-sync", "--auth-host=scram-sha-256", *locale)
        spare.bind(("127.0.0.1", 0))
        port, password = str(spare.getsockname()[1]), secrets.token_hex(8)
        spare.close()
        listen = f"-h 127.0.0.1 -p {port} -k {folder}"
        run("pg_ctl", "start", "-D", "data", "-o", listen)
        try:
            run(
                *("psql", "-h", folder, "-p", port, "-U", "root", "postgres"),
                *("-c", f"CREATE ROLE moim LOGIN PASSWORD '{password}'"),
                *("-c", "CREATE DATABASE moim OWNER moim"),
            )
            yield f"postgresql://moim:{password}@127.0.0.1:{port}/moim"
        finally:
            run("pg_ctl", "stop", "-D", "data", "-m", "immediate")


async def test_the_demo_is_the_same_in_postgres_15(start_demo, start, run, tmp_path, postgres_15):
    new = await check_round_trip(start_demo, start, run, tmp_path, postgres_15)
    report = await run("doctor", env=environment(new.services.settings)).output()
    assert "ok    postgres    version 15." in report
