"""Classes of 30. User n is a student of class n / SIZE, and the teachers come after them."""

import json

from benchmarks.data import MOMENT, DataSet, rows, sql_key, users_sql

CLASSES = 50
SIZE = 30
PUPILS = CLASSES * SIZE
_FINDINGS = {
    "sensory": 2.5,
    "emotion": 1.0,
    "dialogue": 1.0,
    "onomatopoeia": 0.5,
    "sensory_words": ["하얀", "차가운"],
    "emotion_words": ["기뻤다"],
    "dialogue_lines": ["같이 놀자!"],
    "onomatopoeia_words": ["뽀드득"],
    "suggestions": ["어떤 소리가 들렸는지 써 보세요."],
    "spelling_errors": [],
}


def _classes(topics: int) -> list[str]:
    """Topic n is of class n % CLASSES."""
    team, of_topic = sql_key("Team", f"n / {SIZE}"), sql_key("Team", f"n % {CLASSES}")
    return [
        *users_sql(PUPILS + CLASSES),
        f"""INSERT INTO teams (id, owner_id, name, code, security_mode, is_active,
                share_with_classmates, created_at)
            SELECT {sql_key("Team")}, {sql_key("User", f"n + {PUPILS}")}, n || '반', n, 'SIMPLE',
                TRUE, FALSE, now() {rows(CLASSES)}""",
        f"""INSERT INTO writing_topics (id, home_id, team_id, scope, title, description, category,
                difficulty, keywords, example_prompts, is_active, created_at)
            SELECT {sql_key("Topic")}, {of_topic}, {of_topic}, 'TEAM', '겨울', '겨울 이야기',
                'DAILY', 'EASY', '[]', '[]', TRUE, {MOMENT} {rows(CLASSES * topics)}""",
        f"""INSERT INTO students (id, home_id, team_id, user_id, person_id, name, name_key,
                created_at, experience, writing_count, streak, longest_streak)
            SELECT {sql_key("Student")}, {team}, {team}, {sql_key("User")}, {sql_key("Student")},
                '학생 ' || n, n, now(), 0, 0, 0, 0 {rows(PUPILS)}""",
        "UPDATE users u SET kind = 'GUEST' FROM students s WHERE s.user_id = u.id",
        "UPDATE access_tokens t SET scope_id = team_id FROM students s WHERE s.user_id = t.user_id",
    ]


def _with_writings(scale: int) -> list[str]:
    """Each student has handed in a writing on each topic, and it has an analysis and a comment."""
    topics, pupil = 10 * scale, f"n % {PUPILS}"
    team, each = f"{pupil} / {SIZE}", rows(PUPILS * topics)
    return [
        *_classes(topics),
        f"UPDATE students SET writing_count = {topics}, experience = {20 * topics}",
        f"""INSERT INTO writings (id, home_id, student_id, topic_id, on_team_topic, title, content,
                text_hash, word_count, char_count, distortion_areas, status, version, created_at,
                updated_at, published_at)
            SELECT {sql_key("Writing")}, {sql_key("Team", team)}, {sql_key("Student", pupil)},
                {sql_key("Topic", f"n / {PUPILS} * {CLASSES} + {team}")}, TRUE, '눈 오는 날 ' || n,
                repeat('<p>하얀 눈을 밟으니 뽀드득 소리가 나서 기뻤다.</p>', 12), md5(n::text), 84,
                300, '[]', 'PUBLISHED', 3, {MOMENT}, {MOMENT}, {MOMENT} {each}""",
        f"""INSERT INTO writing_analyses (id, text_hash, analyser, findings, lemmas, created_at)
            SELECT id, text_hash, 'offline', '{json.dumps(_FINDINGS, ensure_ascii=False)}',
                '{{"눈": 12, "소리": 12}}', created_at FROM writings""",
        f"""INSERT INTO writing_comments (id, home_id, writing_id, user_id, body, created_at)
            SELECT {sql_key("WritingComment")}, {sql_key("Team", team)}, {sql_key("Writing")},
                {sql_key("User", f"{PUPILS} + {team}")}, '소리가 들리는 것 같아요.', {MOMENT}
            {each}""",
    ]


EMPTY_CLASSES = DataSet("classes", lambda scale: _classes(topics=1))
WRITINGS = DataSet("writings", _with_writings)
