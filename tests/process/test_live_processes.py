"""A live query on a real server hears of what other processes write."""

from core.ids import split_id
from resolvers.context import as_operator
from resolvers.writings.teams.roster import FORGET
from tests.support.live import watch


async def test_a_command_and_the_job_runner_wake_it(run, external, start):
    server = await run("serve", "--port", 0, env=external).endpoint()
    moim = await start(database_url=external["MOIM_DATABASE_URL"], secret_key=None)
    admin, guest = await moim.user("Admin", role="SUPER_ADMIN"), await moim.user(kind="GUEST")
    admins = await watch(admin.at(server), "admins { totalCount }")
    user = await watch(admin.at(server), "displayName", guest.id)
    assert await admins.next() == {"totalCount": 1}
    before = await user.result()

    await run("user", "create", "Second", "--role", "admin", env=external).output()
    assert await admins.next() == {"totalCount": 2}

    async with as_operator(moim.services) as ctx:
        await ctx.enqueue(FORGET, split_id(guest.id)[1])
    assert before.value == {"displayName": "Someone"}
    assert (await user.result()).value != before.value
