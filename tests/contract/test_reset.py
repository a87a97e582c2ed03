from tests.support.files import upload_image

CHAT = "query($id: ID!) { space(id: $id) { name messages(last: 100) { nodes { id content } } } }"
EVENTS = (
    "subscription($id: ID!, $after: String) { spaceEvents(spaceId: $id, after: $after) { cursor } }"
)


def reset(run, settings):
    urls = {"MOIM_DATABASE_URL": settings.database_url, "MOIM_REDIS_URL": settings.redis_url}
    return run("demo", "reset", env=urls)


async def test_a_served_demo_is_put_back(run, start_demo):
    moim = await start_demo()
    owner, staff, space = (
        moim.personas["space-owner"],
        moim.personas["space-staff"],
        moim.ids["space"],
    )
    before = await staff.query(CHAT, id=space)
    cursor = (await staff.query(CHAT.replace("name", "eventCursor"), id=space))["eventCursor"]
    await owner.do("updateSpace", spaceId=space, name="Changed")
    await owner.do("sendChatMessage", spaceId=space, content="Extra")
    await staff.do("signOut")
    newcomer = await moim.user()
    await upload_image(newcomer)
    watching = await owner.subscribe(EVENTS, id=space)

    assert await reset(run, moim.services.settings).output() == "The demo is as it was made.\n"

    assert await staff.query(CHAT, id=space) == before
    assert (await newcomer.send("{ __typename }")).codes == ["UNAUTHENTICATED"]
    assert await (await staff.subscribe(EVENTS, id=space, after=cursor)).end() == "CURSOR_EXPIRED"
    fresh = await staff.subscribe(EVENTS, id=space)
    await owner.do("sendChatMessage", spaceId=space, content="After")
    assert await fresh.next()
    assert await watching.end() == "CURSOR_EXPIRED"


async def test_the_sweep_spares_the_demos_own_pictures(start_demo):
    moim = await start_demo()
    await moim.personas["super-admin"].do("deleteCohort", cohortId=moim.ids["cohort"])
    before = await moim.database.fetch("SELECT id FROM files WHERE ready ORDER BY id")
    moim.clock.advance(days=2)
    await moim.run_scheduled("sweep-files")
    assert await moim.database.fetch("SELECT id FROM files WHERE ready ORDER BY id") == before != []


async def test_a_database_that_is_no_demo_is_refused(run, moim):
    user = await moim.user()
    assert "not a demo" in await reset(run, moim.services.settings).error()
    assert await user.query("{ viewer { user { id } } }") == {"user": {"id": user.id}}


async def test_no_database_is_made_where_there_is_none(run, tmp_path):
    assert "does not hold a demo" in await run("demo", "reset").error()
    assert list(tmp_path.iterdir()) == []
