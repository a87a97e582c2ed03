from tests.support.files import picture, upload_image

NOTICE = "notice { id title content links images { width } author { name } }"


async def test_notices_are_live_and_a_replay_shows_nothing_deleted(club):
    admin, mina = await club.person("지민", "ADMIN"), await club.person()
    cursor = (await club.read(mina, "eventCursor"))["eventCursor"]
    select = f"... on CohortNoticePosted {{ {NOTICE} }} ... on CohortNoticeDeleted {{ noticeId }}"
    stream = await club.watch(mina, select)
    images = [await upload_image(admin, picture((width, 8))) for width in (30, 10, 20)]
    given = {"cohortId": club.id, "content": "토요일에 만나요"}
    for link in ("javascript:alert(1)", "ftp://example.com", "example.com", "https://"):
        assert (await admin.attempt("postCohortNotice", **given, links=[link])).outcome == "INVALID"
    links = ["https://example.com/a", "http://example.com/b"]
    notice = (await admin.do("postCohortNotice", NOTICE, **given, imageIds=images, links=links))[
        "notice"
    ]
    assert (await stream.next())["notice"] == notice
    assert notice | {"id": None} == {
        "id": None,
        "title": None,
        "content": "토요일에 만나요",
        "links": links,
        "images": [{"width": 30}, {"width": 10}, {"width": 20}],
        "author": {"name": "지민"},
    }

    this = {"noticeId": notice["id"]}
    edited = await admin.do(
        "updateCohortNotice", NOTICE, **this, title="안내", imageIds=images[1:2]
    )
    assert edited["notice"] == notice | {"title": "안내", "images": [{"width": 10}]}
    assert (await admin.do("updateCohortNotice", NOTICE, **this, links=None))["notice"][
        "links"
    ] == []
    await club.root.do("postCohortNotice", cohortId=club.id, content="둘째")
    listed = await club.read(mina, "notices { nodes { content } }")
    assert [one["content"] for one in listed["notices"]["nodes"]] == ["둘째", "토요일에 만나요"]
    assert [one["__typename"] for one in await stream.take(2)] == ["CohortNoticeEdited"] * 2

    await admin.do("deleteCohortNotice", **this)
    second, deleted = await (await club.watch(mina, select, after=cursor)).take(2)
    assert (second["notice"]["content"], deleted["noticeId"]) == ("둘째", notice["id"])
