from tests.writings.helpers import new_class, report, starter, write

EVERYTHING = """{
  viewer {
    linkedStudents { nodes { id } }
    teams(first: 3) { totalCount nodes {
      eventCursor log(first: 5) { totalCount nodes { action } }
      topics(first: 3) { totalCount nodes { usageCount titleTemplate } }
      writings(first: 6) { totalCount nodes {
        authorName commentCount topic { id } image { url } analysis { score } author { name }
        comments(first: 3) { totalCount nodes { authorName } }
      } }
      students(first: 6) { totalCount nodes {
        stickerCount currentStreak patterns { trend } teams(first: 2) { nodes { name } }
        writings(first: 3) { totalCount nodes { title } }
        stickers(first: 3) { nodes { sticker { name } } }
        completedLessons(first: 3) { nodes { title } }
        lessonAttempts(first: 3) { nodes { score lesson { title } } }
      } }
    } }
  }
}"""
# Apart, as two `patterns` share their statements only if they happen to be asked together.
OF_TEAMS = "{ viewer { teams { nodes { patterns { writingCount } } } } }"
CATALOG = """query($n: Int) {
  topics(first: $n) { totalCount nodes { usageCount } }
  stickers(first: $n) { nodes { unlockCount imageUrl } }
  lessons(first: $n) { nodes { completionCount averageScore viewerHasCompleted } }
}"""
OWN = """{ viewer { writings { totalCount nodes {
  hints { totalCount nodes { hints } } picture { model } pictureRequest { status }
} } } }"""


async def test_statements_follow_the_shape_of_a_query(moim):
    answers = [{"choice": 2}, {"text": "whisper"}]
    counts = []
    for size in (2, 3):
        teacher = await moim.user()
        for _ in range(size):
            team = await new_class(teacher)
            for number in range(size):
                child = await team.child(f"Child {number}")
                lesson = starter("Lesson", "words-en")
                await child.do("submitLessonAttempt", lessonId=lesson, answers=answers)
                id = (await write(child, "It was cold.", team.topic, publish=True))["id"]
                await child.do("addWritingComment", writingId=id, body="Mine")
        for _ in range(size):
            await child.do("requestWritingHint", writingId=(await write(child))["id"])
        await moim.run_queued()
        counts.append(
            [
                await moim.statements(teacher.query(EVERYTHING)),
                await moim.statements(teacher.query(OF_TEAMS)),
                await moim.statements(child.query(OWN)),
                await moim.statements(child.send(CATALOG, {"n": size * 2})),
                await moim.statements(report(child, team.topic, 1)),
            ]
        )
    assert counts[0] == counts[1]
    assert counts[0][-1] == 3
