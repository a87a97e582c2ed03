"""Guides whose places each have 20 reviews, of which the newest two have a photo."""

import hashlib

from benchmarks.data import GROUPS, MOMENT, USERS, DataSet, images_sql, rows, sql_key, users_sql

PLACES = 5_000
REVIEWS = 100_000


def word(place: int) -> str:
    """The part of a place's name that no other place has."""
    return hashlib.md5(str(place).encode()).hexdigest()[:10]


def _steps(scale: int) -> list[str]:
    users, places, reviews = USERS * scale, PLACES * scale, REVIEWS * scale
    group = f"n % {GROUPS}"
    guide = sql_key("Guide", group)
    # Always a member of the row's group.
    someone = f"(n::bigint / {GROUPS} * 7 + n / {places}) % {users // GROUPS} * {GROUPS} + {group}"
    tiers = ", ".join(f"count(*) FILTER (WHERE tier = '{tier}') {tier}" for tier in "SABCF")
    return [
        *users_sql(users),
        f"""INSERT INTO guides (id, name, description, labels, queue_id, created_at)
            SELECT {guide}, '가이드 ' || n, '동네에서 찾은 맛집', '{{}}', {sql_key("Queue")}, now()
            {rows(GROUPS)}""",
        f"""INSERT INTO guide_members (id, guide_id, user_id, nickname, role, joined_at)
            SELECT {sql_key("GuideMember")}, {guide}, {sql_key("User")}, '미식가 ' || n,
                   CASE WHEN n < {GROUPS} THEN 'OWNER' ELSE 'MEMBER' END, {MOMENT} {rows(users)}""",
        # The reviews come first, so that each place is written once, with its stats.
        f"""INSERT INTO reviews (id, guide_id, place_id, author_id, tier, body, created_at)
            SELECT {sql_key("Review")}, {guide}, {sql_key("Place", f"n % {places}")},
                   {sql_key("GuideMember", someone)},
                   substr('SABCF', (hashint4(n) & 65535) % 5 + 1, 1),
                   '국물이 진하고 반찬이 정갈해요. Worth the queue at lunch. ' || n, {MOMENT}
            {rows(reviews)}""",
        f"""INSERT INTO places (id, guide_id, external_id, name, sort_name, search_text, address,
                category, lat, lng, source, status, created_by, created_at, count_s, count_a,
                count_b, count_c, count_f, review_count, average, visit_count)
            SELECT place_id, {guide}, n, name, name,
                   replace(name, ' ', '') || ' 서울마포구연남로' || n || ' 한식',
                   '서울 마포구 연남로 ' || n, '한식',
                   37.4 + (hashint4(n) & 65535) % 25000 / 100000.0,
                   126.8 + (hashint4(-n) & 65535) % 33000 / 100000.0,
                   'USER_ADDED', 'ACTIVE', {sql_key("GuideMember", someone)}, {MOMENT},
                   s, a, b, c, f, total, (5 * s + 4 * a + 3 * b + 2 * c + f)::float8 / total, 0
            {rows(places)}
            JOIN (SELECT place_id, {tiers}, count(*) total FROM reviews GROUP BY 1) counted
                ON place_id = {sql_key("Place")},
            concat('식당 ', left(md5(n::text), 10)) name ORDER BY n""",
        images_sql("Photo", 2 * places),
        f"""INSERT INTO review_photos (id, review_id, position, file_id)
            SELECT {sql_key("Photo")}, {sql_key("Review", f"{reviews - 1} - n")}, 0,
                   {sql_key("Photo")} {rows(2 * places)}""",
    ]


GUIDES = DataSet("guides", _steps)
