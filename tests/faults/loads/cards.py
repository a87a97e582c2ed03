"""Learners who review new cards, and undo some reviews."""

from itertools import product

from tests.faults.loads.base import Load

_WORDS = ["".join(kana) for kana in product("カキクケコサシ", repeat=3)]
_GRADES = ("AGAIN", "HARD", "GOOD", "EASY")


class Cards(Load):
    workers = 2

    async def prepare(self):
        words = self.world.cluster.folder / "words.csv"
        words.write_text("\n".join(["word,meaning,level", *(f"{w},thing,N5" for w in _WORDS)]))
        command = self.world.cluster.run("import", "words", words)
        assert await command.status() == 0, command.stderr
        self.logs = {}
        self._idle = []

    async def _new_learner(self):
        user = self.world.new_user()
        await self.clients.do(user, "updateStudySettings", newCardsPerDay=len(_WORDS))
        begun = await self.clients.do(user, "startStudySession", "studySession { id }", level="N5")
        user.session, self.logs[user] = begun["studySession"]["id"], []
        return user

    async def step(self):
        user = self._idle.pop() if self._idle else await self._new_learner()
        log = self.logs[user]
        if log and self.chance.random() < 0.2:
            await self.clients.do(user, "undoCardReview", sessionId=user.session)
            log.pop()
        else:
            grade = self.chance.choice(_GRADES)
            given = {"sessionId": user.session, "itemKey": _WORDS[len(log)], "grade": grade}
            done = await self.clients.do(user, "reviewCard", "review { id }", **given)
            log.append((done["review"]["id"], grade))
        if len(log) < len(_WORDS):
            self._idle.insert(0, user)

    async def check(self):
        for user, log in self.logs.items():
            stored = await self.clients.nodes(user, ["viewer", "study", "reviews"], "id grade")
            found = [(one["id"], one["grade"]) for one in stored]
            self.findings.same("writes", f"the card reviews of {user.name}", log, found)
            select, given = "drift { part counter stored actual }", {"userId": user.id}
            done = await self.clients.do(
                self.world.admin, "recomputeStudyStats", select, dryRun=True, **given
            )
            self.findings.require("stats", not done["drift"], f"{user.name}: {done['drift']}")
