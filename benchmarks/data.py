"""The made-up data set. Every id and token follows from a name and a number."""

import hashlib
from functools import partial
from typing import Any
from uuid import UUID

from benchmarks.rig import Rig, run_sql
from datasources.connections import connect
from datasources.places import stats

GROUPS = 10
"""How many guides, and how many spaces. A larger set makes each ten times as long."""
USERS = 2_000
PLACES = 5_000
REVIEWS = 100_000
MESSAGES = 100_000


def key(name: str, number: int) -> UUID:
    return UUID(hashlib.md5(f"{name}{number}".encode()).hexdigest())


def global_id(name: str, number: int) -> str:
    return f"{name}_{key(name, number).hex}"


def token(user: int) -> str:
    """User n is in guide and space n % GROUPS, as is place n."""
    return f"moim_bench_{user}"


def sql_key(name: str, number: str = "n") -> str:
    return f"md5('{name}' || ({number}))::uuid"


def users_sql(count: int) -> list[str]:
    """Accounts 0 to count - 1, each with its `token`."""
    each = f"FROM generate_series(0, {count - 1}) n"
    return [
        f"""INSERT INTO users (id, kind, display_name, plan, created_at)
            SELECT {sql_key("User")}, 'ACCOUNT', '사용자 ' || n, 'PREMIUM', now() {each}""",
        f"""INSERT INTO access_tokens (id, user_id, digest, created_at, expires_at)
            SELECT {sql_key("Token")}, {sql_key("User")}, sha256(('moim_bench_' || n)::bytea),
                   now(), now() + interval '1 day' {each}""",
    ]


async def data_set(rig: Rig, scale: int = 1, name: str = "reads") -> str:
    return await rig.database(f"{name}_{scale}", partial(_fill, scale))


async def _fill(scale: int, url: str) -> None:
    users, places, messages = USERS * scale, PLACES * scale, MESSAGES * scale
    group = f"n % {GROUPS}"
    guide, space = sql_key("Guide", group), sql_key("Space", group)
    # Always a member of the row's group.
    someone = f"(n::bigint / {GROUPS} * 7 + n / {places}) % {users // GROUPS} * {GROUPS} + {group}"
    moment = "timestamptz '2026-01-01Z' + n * interval '1 second'"

    def rows(count: int) -> str:
        return f"FROM generate_series(0, {count - 1}) n"

    await run_sql(
        url,
        *users_sql(users),
        f"""INSERT INTO guides (id, name, labels, queue_id, created_at)
            SELECT {guide}, '가이드 ' || n, '{{}}', {sql_key("Queue")}, now() {rows(GROUPS)}""",
        f"""INSERT INTO guide_members (id, guide_id, user_id, nickname, role, joined_at)
            SELECT {sql_key("GuideMember")}, {guide}, {sql_key("User")}, '미식가 ' || n,
                   CASE WHEN n < {GROUPS} THEN 'OWNER' ELSE 'MEMBER' END, {moment} {rows(users)}""",
        f"""INSERT INTO places (id, guide_id, external_id, name, sort_name, search_text, address,
                category, lat, lng, source, status, created_by, created_at, count_s, count_a,
                count_b, count_c, count_f, review_count, average, visit_count)
            SELECT {sql_key("Place")}, {guide}, n, name, name, name, '서울 마포구 연남로 ' || n,
                   '한식', 37.4 + n % 997 / 4000.0, 126.8 + n % 991 / 3000.0, 'USER_ADDED',
                   'ACTIVE', {sql_key("GuideMember", someone)}, {moment}, 0, 0, 0, 0, 0, 0, 0, 0
            {rows(places)}, concat('식당 ', left(md5(n::text), 8)) name""",
        f"""INSERT INTO reviews (id, guide_id, place_id, author_id, tier, body, created_at)
            SELECT {sql_key("Review")}, {guide}, {sql_key("Place", f"n % {places}")},
                   {sql_key("GuideMember", someone)}, substr('SABCF', n / 7 % 5 + 1, 1),
                   '국물이 진하고 반찬이 정갈해요. Worth the queue at lunch. ' || n, {moment}
            {rows(REVIEWS * scale)}""",
        f"""INSERT INTO spaces (id, name, invite_only, invite_code, allow_guests, peak_present,
                created_at)
            SELECT {space}, '모임 ' || n, FALSE, n, FALSE, 0, now() {rows(GROUPS)}""",
        f"""INSERT INTO space_members (id, space_id, user_id, role, joined_at, banned, party_since)
            SELECT {sql_key("SpaceMember")}, {space}, {sql_key("User")},
                   CASE WHEN n < {GROUPS} THEN 'OWNER' ELSE 'PARTICIPANT' END, {moment}, FALSE, 0
            {rows(users)}""",
        f"""INSERT INTO chat_messages (id, space_id, position, number, type, content, sender_id,
                sender_name, sender_kind, created_at)
            SELECT {sql_key("ChatMessage")}, {space}, n / {GROUPS} + 1, n / {GROUPS} + 1,
                   'MESSAGE',
                   '오늘 저녁에 만나요. See you at seven. ' || n, {sql_key("User", someone)},
                   '사용자 ' || {someone}, 'USER', {moment} {rows(messages)}""",
        f"""INSERT INTO streams (id, head, pruned_through)
            SELECT {space}, {messages // GROUPS}, {messages // GROUPS} {rows(GROUPS)}""",
        "ANALYZE",
    )
    connection = await connect(url)
    try:
        session: Any = connection
        for number in range(GROUPS):
            await stats.recompute(session, key("Guide", number))
    finally:
        await connection.close()
