"""The system's Postgres 15 and PgBouncer, on loopback and with data of their own."""

import os
import pwd
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from tests.support.processes import PATIENCE


@contextmanager
def _home():
    """A folder, and the options that run a program in it. Neither server will run as root."""
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": {"LC_ALL": "C"}}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        yield Path(folder), options


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return str(spare.getsockname()[1])


@contextmanager
def postgres_15(certificate=None):
    """The URL of an empty database as a hosting service gives it: TCP, a password, no superuser.

    With a path for `certificate`, it also speaks TLS, under a self-signed one that it copies there.
    """
    with _home() as (folder, options):

        def run(program, *arguments):
            command = [Path(os.environ["POSTGRES_PROGRAMS"], program), *arguments]
            subprocess.run(command, check=True, timeout=PATIENCE, **options)

        # Another sort order than the embedded one's.
        locale = "--locale-provider=icu", "--icu-locale=en-US", "--encoding=UTF8"
        run("initdb", "-D", "data", "-U", "root", "--no-sync", "--auth-host=scram-sha-256", *locale)
        port, password = _free_port(), secrets.token_hex(8)
        if certificate:
            make = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=db -keyout data/server.key"
            names = "-addext", "subjectAltName=IP:127.0.0.1", "-out", "data/server.crt"
            subprocess.run([*make.split(), *names], check=True, capture_output=True, **options)
            shutil.copy(folder / "data/server.crt", certificate)
            with (folder / "data/postgresql.conf").open("a") as settings:
                settings.write("ssl = on\n")
        run("pg_ctl", "start", "-D", "data", "-o", f"-h 127.0.0.1 -p {port} -k {folder}")
        try:
            run(
                *("psql", "-h", folder, "-p", port, "-U", "root", "postgres"),
                *("-c", f"CREATE ROLE moim LOGIN PASSWORD '{password}'"),
                *("-c", "CREATE DATABASE moim OWNER moim"),
            )
            yield f"postgresql://moim:{password}@127.0.0.1:{port}/moim"
        finally:
            run("pg_ctl", "stop", "-D", "data", "-m", "immediate")


@contextmanager
def pgbouncer(url, *lines):
    """The URL that reaches the same database through a PgBouncer with these settings."""
    behind, port = urlsplit(url), _free_port()
    settings = [
        *("[databases]", f"moim = host=127.0.0.1 port={behind.port}", "[pgbouncer]"),
        *("listen_addr = 127.0.0.1", f"listen_port = {port}", "unix_socket_dir ="),
        *("auth_type = scram-sha-256", "auth_file = users", *lines),
    ]
    with _home() as (folder, options):
        for name, text in {
            "ini": "\n".join(settings),
            "users": f'"moim" "{behind.password}"',
        }.items():
            (folder / name).write_text(text + "\n")
            (folder / name).chmod(0o644)
        with subprocess.Popen([shutil.which("pgbouncer"), "ini"], **options) as process:
            try:
                while process.poll() is None:
                    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                        break
                    time.sleep(0.02)
                assert process.poll() is None
                yield url.replace(f":{behind.port}/", f":{port}/")
            finally:
                process.kill()
