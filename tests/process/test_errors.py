"""Whatever an operator can put right is said in one line."""

import os
import socket

import pytest

from core.errors import SetupError
from core.settings import Settings, load_settings
from datasources.embedded.servers import running_servers
from datasources.migrations import migrate
from tests.support.database import execute

PROVIDER = '{"name": "a", "issuer": "https://a.example", "client_id": "c"}'
BAD_SETTINGS = [
    ("PORT", "eighty"),
    ("PORT", "65536"),
    ("WORKERS", "0"),
    ("DATA", "~no-such-user/data"),
    ("DEMO", "perhaps"),
    ("DATABASE_URL", "mysql://me:hunter2@db.example/moim"),
    ("DATABASE_URL", "postgresql://me:hunter2/x@db.example/moim"),
    ("REDIS_URL", "cache.example:6379"),
    ("POOL_SIZE", "1"),
    ("SECRET_KEY", "hunter2"),
    ("TIMEZONE", "Asia/Nowhere"),
    ("TIMEZONE", "../etc"),
    ("LOG_LEVEL", "loud"),
    ("PUBLIC_URL", "moim.example"),
    ("ALLOWED_ORIGINS", "*"),
    ("ALLOWED_ORIGINS", "https://a.example,https://b.example/page"),
    ("TRUSTED_PROXIES", "proxy.example"),
    ("OIDC_PROVIDERS", "[{"),
    ("OIDC_PROVIDERS", '[{"name": "a", "client_secret": "hunter2"}]'),
    ("OIDC_PROVIDERS", f"[{PROVIDER.replace('https', 'http')}]"),
    ("OIDC_PROVIDERS", f"[{PROVIDER}, {PROVIDER}]"),
    ("MAX_DEPTH", "-1"),
    ("MAX_BODY_BYTES", "1MB"),
]


def test_a_bad_setting_is_named_and_no_secret_is_shown(monkeypatch):
    for name in [name for name in os.environ if name.startswith("MOIM_")]:
        monkeypatch.delenv(name)
    for name, value in BAD_SETTINGS:
        with monkeypatch.context() as patch:
            patch.setenv(f"MOIM_{name}", value)
            with pytest.raises(SetupError, match=rf"^MOIM_{name}\b.+$") as refusal:
                load_settings()
        assert "hunter2" not in str(refusal.value)


async def test_commands_fail_in_one_line(run, tmp_path, external):
    (tmp_path / "file").write_text("Mine")
    with socket.create_server(("127.0.0.1", 0)) as busy, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port, nowhere = busy.getsockname()[1], f"127.0.0.1:{closed.getsockname()[1]}"
        no_postgres = external | {"MOIM_DATABASE_URL": f"postgresql://me:hunter2@{nowhere}/moim"}
        no_redis = external | {"MOIM_REDIS_URL": f"redis://:hunter2@{nowhere}"}
        cases = [
            ("MOIM_TIMEZONE", ["serve"], {"MOIM_TIMEZONE": "Asia/Nowhere"}),
            ("--workers", ["serve", "--workers", 0], {}),
            ("--port", ["serve", "--port", "eighty"], {}),
            ("--prot", ["serve", "--prot", 80], {}),
            ("--role", ["user", "create", "Ana", "--role", "king"], {}),
            ("--host", ["serve", "--host", "", "--port", port], {}),
            (f"port {port}: Address already in use", ["serve", "--port", port], {}),
            ("not allowed", ["user", "create", "Ana", "two\nlines"], {}),
            ("not a folder", ["migrate", "--data", "file"], {}),
            ("cannot connect to Postgres", ["migrate"], no_postgres),
            ("cannot connect to Redis", ["serve", "--port", 0], no_redis),
        ]
        started = [(words, run(*arguments, env=env)) for words, arguments, env in cases]
        for words, command in started:
            line = await command.error()
            assert words in line
            assert "hunter2" not in line
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "Mine"}


def test_a_folder_that_cannot_hold_the_data_is_refused(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "foreign/postgres").mkdir(parents=True)
    (tmp_path / "older/postgres").mkdir(parents=True)
    (tmp_path / "older/postgres/PG_VERSION").write_text("14\n")
    for data, words in [
        (tmp_path / "file/inside", "cannot use"),
        (tmp_path / "loop", "cannot use"),
        (tmp_path / ("x" * 300), "cannot use"),
        (tmp_path / "foreign", "PG_VERSION"),
        (tmp_path / "older", "holds Postgres 14 data"),
    ]:
        settings = Settings(data=data, database_url=None, redis_url=None)
        with pytest.raises(SetupError, match=words), running_servers(settings):
            pass


async def test_a_database_that_does_not_fit_is_refused(external):
    url = external["MOIM_DATABASE_URL"]
    await execute(url, "CREATE TABLE users (name text)")
    with pytest.raises(SetupError, match=r'cannot migrate.*"users" already exists'):
        await migrate(url)

    await execute(url, "DROP TABLE users")
    await migrate(url)
    await execute(url, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(SetupError, match="newer Moim"):
        await migrate(url)
