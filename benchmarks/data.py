"""What the made-up data sets share. Every id and token follows from a name and a number."""

import hashlib
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from core.settings import Settings

GROUPS = 10
"""How many guides, spaces or cohorts. A larger set makes each ten times as long."""
USERS = 2_000
MOMENT = "timestamptz '2026-01-01Z' + n * interval '1 second'"

Step = str | tuple[str, ...]
"""SQL for the release's tables, or the arguments of one of the release's commands."""


class DataSet(NamedTuple):
    name: str
    steps: Callable[[int], Sequence[Step]]
    """Takes the scale, which is 1 or 10."""


def key(name: str, number: int) -> UUID:
    return UUID(hashlib.md5(f"{name}{number}".encode()).hexdigest())


def global_id(name: str, number: int) -> str:
    return f"{name}_{key(name, number).hex}"


def token(user: int) -> str:
    """User n is in guide, space and cohort n % GROUPS, as is place n."""
    return f"moim_bench_{user}"


def today() -> date:
    return datetime.now(Settings().timezone).date()


def sql_key(name: str, number: str = "n") -> str:
    return f"md5('{name}' || ({number}))::uuid"


def rows(count: int) -> str:
    return f"FROM generate_series(0, {count - 1}) n"


def users_sql(count: int) -> list[str]:
    """Accounts 0 to count - 1, each with its `token`."""
    return [
        f"""INSERT INTO users (id, kind, display_name, plan, created_at)
            SELECT {sql_key("User")}, 'ACCOUNT', '사용자 ' || n, 'PREMIUM', now() {rows(count)}""",
        f"""INSERT INTO access_tokens (id, user_id, digest, created_at, expires_at)
            SELECT {sql_key("Token")}, {sql_key("User")}, sha256(('moim_bench_' || n)::bytea),
                   now(), now() + interval '10 years' {rows(count)}""",
    ]


def images_sql(name: str, count: int) -> str:
    """Their rows only, since no workload fetches the bytes."""
    return f"""INSERT INTO files
            (id, uploader_id, kind, size, width, height, ready, attached, created_at)
        SELECT {sql_key(name)}, {sql_key("User", "0")}, 'IMAGE', 180000, 1600, 1200, TRUE, TRUE,
               {MOMENT} {rows(count)}"""
