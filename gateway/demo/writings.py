"""A made-up class. Its analyses arrive once the job runner has started."""

from typing import Any

from datasources.accounts.tables import UserKind
from datasources.migrations.starter import starter_id
from datasources.writings.language.codes import TeamCodeLanguage
from datasources.writings.tables.learning import LESSONS, STICKERS
from datasources.writings.tables.teams import Student, TeamSecurityMode
from datasources.writings.tables.topics import TopicCategory, TopicDifficulty
from gateway.demo.cast import Cast
from permissions.viewer import Viewer
from resolvers.context import Context
from resolvers.writings.analysis import hints
from resolvers.writings.progress import lessons, stickers
from resolvers.writings.teams import links, roster, teams
from resolvers.writings.work import comments, topics, writings

_PUBLISHED = {
    "김하린": (
        "눈 오는 날",
        "<p>아침에 창문을 여니 온 세상이 하얬다. 눈을 밟으니 뽀드득뽀드득 소리가 났다.</p>"
        '<p>"누나, 눈사람 만들자!" 동생이 외쳤다. 손이 차가웠지만 정말 재미잇었다.</p>',
    ),
    "박시우": (
        "붕어빵",
        "<p>학교 앞에서 고소한 냄새가 났다. 뜨거운 붕어빵을 호호 불어 먹었다.</p>"
        "<p>나는 달콤한 팥을 좋와해요. 그래서 행복햇다.</p>",
    ),
    "Olivia Park": (
        "Sledding",
        '<p>The hill was white and slippery. "Hold on!" shouted my freind.</p>'
        "<p>Whoosh! I was scared at first, but then I felt proud.</p>",
    ),
}
_OTHERS = ("이준서", "최유나", "정민준 A", "정민준 B", "한소율")


def _as(cast: Cast, student: Student) -> Context:
    return cast.ctx.as_viewer(Viewer(student.user_id, UserKind.GUEST, scope_id=student.team_id))


async def fill(cast: Cast) -> None:
    teacher = await cast.person("윤미래", "team-owner")
    parent = await cast.person("김도현", "team-linked-account")
    team = await teams.create(cast.acting(teacher), "3학년 2반 (made up)", TeamSecurityMode.SIMPLE)
    topic = await topics.create(
        cast.acting(teacher),
        team,
        title="겨울에 있었던 일 · A winter day",
        description="이번 겨울에 가장 기억에 남는 일을 써 보세요. Write about one winter day.",
        category=TopicCategory.EXPERIENCE,
        difficulty=TopicDifficulty.EASY,
        keywords=["눈", "장갑", "입김"],
        example_prompts=["그날 무슨 소리가 들렸나요?", "누구와 함께 있었나요?"],
        title_template="{date}의 겨울 이야기",
    )
    children = [
        (await roster.add(cast.acting(teacher), team, name))[0] for name in (*_PUBLISHED, *_OTHERS)
    ]
    published = []
    for child, (title, content) in zip(children, _PUBLISHED.values(), strict=False):
        draft = await writings.create(_as(cast, child), title, content, topic)
        published.append(await writings.publish(_as(cast, child), draft))
    student, classmate = children[:2]
    cast.personas["team-student"] = (student.user_id, team.id)
    cast.personas["team-classmate"] = (classmate.user_id, team.id)
    code, _ = await links.issue_code(cast.acting(teacher), student)
    await links.link(cast.acting(parent), code)
    draft = await writings.create(
        _as(cast, student), "비밀", "<p>사실은 장갑을 잃어버렸다.</p>", topic
    )
    comment = await comments.add(
        cast.acting(teacher), published[0], "눈 밟는 소리가 들리는 것 같아요!"
    )
    rows: dict[str, Any] = {
        "team": team,
        "team-student": student,
        "team-classmate": classmate,
        "team-topic": topic,
        "writing": published[0],
        "writing-draft": draft,
        "writing-comment": comment,
        "writing-hint": await hints.request(_as(cast, student), draft),
        **await _learn(cast, student),
        **await _other_class(cast),
    }
    for name, row in rows.items():
        cast.name(name, row)


async def _learn(cast: Cast, student: Student) -> dict[str, Any]:
    db, teacher = cast.ctx.db, await cast.persona("team-owner")
    (lesson,) = await LESSONS.by_id(db, [starter_id("senses-ko")])
    (sticker,) = await STICKERS.by_id(db, [starter_id("star")])
    assert lesson
    assert sticker
    answers: list[dict[str, Any]] = [
        {"choice": 1},
        {"text": "차갑다"},
        {"text": "군고구마는 달콤한 냄새가 나고 속이 아주 뜨겁다."},
    ]
    attempt, student = await lessons.submit(_as(cast, student), lesson, answers)
    await stickers.award(cast.acting(teacher), student, sticker)
    return {"lesson": lesson, "lesson-attempt": attempt, "sticker": sticker}


async def _other_class(cast: Cast) -> dict[str, Any]:
    teacher = await cast.person("Daniel Reed", "other-team-owner")
    team = await teams.create(
        cast.acting(teacher),
        "Story Club (made up)",
        TeamSecurityMode.NORMAL,
        language=TeamCodeLanguage.EN,
    )
    student, _ = await roster.add(cast.acting(teacher), team, "Mia")
    cast.personas["other-team-student"] = (student.user_id, team.id)
    draft = await writings.create(_as(cast, student), "My dragon", "<p>He sneezes sparks.</p>")
    return {"other-team": team, "other-team-student": student, "other-team-draft": draft}
