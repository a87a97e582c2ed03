"""Spaces and their chat."""

from benchmarks.data import GROUPS, MOMENT, USERS, DataSet, rows, sql_key, users_sql

MESSAGES = 100_000
WHISPERERS = 2 * GROUPS
"""The first two members of each space whisper to each other."""
CROWD = 300


def _spaces(groups: int, users: int, messages: int, whispers: int = 0) -> list[str]:
    """The whispers come after the messages."""
    group = f"n % {groups}"
    space, whisper = sql_key("Space", group), f"n >= {messages}"
    sender = f"""CASE WHEN {whisper} THEN n % {2 * groups}
        ELSE n / {groups} * 7 % {users // groups} * {groups} + {group} END"""
    target = sql_key("User", f"(n + {groups}) % {2 * groups}")
    head = (messages + whispers) // groups
    return [
        *users_sql(users),
        f"""INSERT INTO spaces (id, name, invite_only, invite_code, allow_guests, peak_present,
                created_at)
            SELECT {space}, '모임 ' || n, FALSE, n, FALSE, 0, now() {rows(groups)}""",
        f"""INSERT INTO space_members (id, space_id, user_id, role, joined_at, banned, party_since)
            SELECT {sql_key("SpaceMember")}, {space}, {sql_key("User")},
                   CASE WHEN n < {groups} THEN 'OWNER' ELSE 'PARTICIPANT' END, {MOMENT}, FALSE, 0
            {rows(users)}""",
        f"""INSERT INTO chat_messages (id, space_id, position, number, type, content, sender_id,
                sender_name, sender_kind, target_id, created_at)
            SELECT {sql_key("ChatMessage")}, {space}, n / {groups} + 1, n / {groups} + 1,
                   CASE WHEN {whisper} THEN 'WHISPER' ELSE 'MESSAGE' END,
                   '오늘 저녁에 만나요. See you at seven. ' || n, {sql_key("User", sender)},
                   '사용자 ' || {sender}, 'USER', CASE WHEN {whisper} THEN {target} END, {MOMENT}
            {rows(messages + whispers)}""",
        f"""INSERT INTO streams (id, head, pruned_through)
            SELECT {space}, {head}, {head} {rows(groups)}""",
    ]


def _crowd(scale: int) -> list[str]:
    # No plan lets more than 200 be present at once, but staff are always let in.
    staff = "UPDATE space_members SET role = 'STAFF' WHERE role = 'PARTICIPANT'"
    return [*_spaces(1, CROWD, 1_000), staff]


CHAT = DataSet("chat", lambda scale: _spaces(GROUPS, USERS * scale, MESSAGES * scale))
WHISPERS = DataSet("whispers", lambda scale: _spaces(GROUPS, USERS, 10_000, 20_000 * scale))
CROWDED_SPACE = DataSet("crowd", _crowd)
