"""Children who sign in with a PIN, then write, save and publish. A task analyses each text."""

from tests.faults.clients import PATIENCE
from tests.faults.loads.base import Load
from tests.support.client import Client

_WRITING = "writing { id version content }"


class Writings(Load):
    pause = 0.7

    async def prepare(self):
        teacher, self.written = self.world.new_user(), {}
        given = {"name": "3반", "securityMode": "NORMAL"}
        team = (await self.clients.do(teacher, "createTeam", "team { id code }", **given))["team"]
        for server in self.world.cluster.servers:
            name = f"Child {server.number}"
            added = await self.clients.do(
                teacher, "addStudent", "student { id } pin", teamId=team["id"], name=name
            )
            login = {"code": team["code"], "name": name, "pin": added["pin"], "first": server}
            done = await self.clients.do(
                Client(None, None), "signInToTeam", "session { token }", **login
            )
            child = Client(None, done["session"]["token"], added["student"]["id"], name)
            self.written[child] = []
        await self.warm_runner()

    async def warm_runner(self):
        """A runner's first analysis loads a model, which holds up all else on a busy machine."""
        sql = "SELECT FROM writing_analyses"
        before = len(await self.world.fetch(sql))
        await self.step()

        async def analysed():
            return len(await self.world.fetch(sql)) > before

        await self.world.comes_true(analysed)

    async def step(self):
        child = self.chance.choice(list(self.written))
        text = f"<p>It snowed on day {len(self.written[child])}.</p>"
        made = await self.clients.do(child, "createWriting", _WRITING, title="Snow", content=text)
        given = {"writingId": made["writing"]["id"], "version": made["writing"]["version"]}
        await self.clients.do(child, "updateWriting", content=f"{text}<p>I ran.</p>", **given)
        done = await self.clients.do(
            child, "publishWriting", _WRITING, writingId=given["writingId"]
        )
        self.written[child].append(tuple(done["writing"].values()))

    async def finish(self):
        async def analysed():
            sql = "SELECT FROM pgqueuer WHERE entrypoint = 'analyse-writing'"
            return not await self.world.fetch(sql)

        await self.world.comes_true(analysed, 2 * PATIENCE)

    async def check(self):
        for child, written in self.written.items():
            path = [f'node(id: "{child.id}")', "... on Student", "writings"]
            select = "id version content textHash analysis { textHash }"
            stored = await self.clients.nodes(child, path, select)
            found = [(one["id"], one["version"], one["content"]) for one in stored]
            self.findings.same("writes", f"the writings of {child.name}", written, found)
            for one in stored:
                analysed = one["analysis"] == {"textHash": one["textHash"]}
                self.findings.require("writes", analysed, f"{one['id']} was never analysed")
            counted = (await self.clients.read(child, child.id, "writingCount"))["writingCount"]
            problem = f"{child.name} has {len(written)} writings, counted as {counted}"
            self.findings.require("stats", counted == len(written), problem)
