import asyncio
import math
import re
import unicodedata
from itertools import product

import pytest

from datasources.writings.language.codes import TeamCodeLanguage, code_key, code_words
from resolvers.writings.teams import codes
from tests.writings.helpers import new_class

TEAM = "team { id code }"


@pytest.mark.parametrize("language", TeamCodeLanguage)
def test_a_language_has_a_million_codes_that_differ_as_typed(language):
    first, second, third = ([code_key(word) for word in words] for words in code_words(language))
    starts = {a + b for a, b in product(first, second)}
    assert len({start + c for start in starts for c in third}) >= 1_000_000
    assert math.prod(map(len, (set(first), set(second), set(third)))) >= 1_000_000


async def test_a_code_is_found_however_it_is_typed(moim):
    teacher = await moim.user()
    katakana = {code: code + 0x60 for code in range(0x3041, 0x3097)}
    for language, letters in {"KO": "가-힣", "EN": "a-z", "JA": "ぁ-ゖ"}.items():
        team = await new_class(teacher, language=language)
        code, first = team.code, await team.child("하린")
        assert re.fullmatch(f"[{letters}]+-[{letters}]+-[{letters}]+", code)
        for team.code in (
            code.replace("-", ""),
            f" {code.replace('-', '　')}\n",
            code.replace("-", " – ").upper(),
            unicodedata.normalize("NFD", code),
            code.replace("-", "ー").translate(katakana),
        ):
            assert (await team.child("하린")).id == first.id, team.code


async def test_a_reserved_code_is_its_reservers_for_five_minutes(moim):
    ana, ben = await moim.user(), await moim.user()

    async def create(teacher, code):
        return await teacher.attempt("createTeam", TEAM, name="a", securityMode="OPEN", code=code)

    kept, lapsed = [(await ana.do("reserveTeamCode", "code", language="EN"))["code"] for _ in "ab"]
    moim.clock.advance(minutes=4, seconds=59)
    assert (await create(ben, kept)).outcome == "EXPIRED"
    twins = await asyncio.gather(*(create(ana, kept.upper().replace("-", " ")) for _ in range(3)))
    assert sorted(result.outcome for result in twins) == ["EXPIRED", "EXPIRED", "OK"]
    assert [one.value["team"]["code"] for one in twins if one.outcome == "OK"] == [kept]
    moim.clock.advance(seconds=1)
    assert (await create(ana, lapsed)).outcome == "EXPIRED"
    await moim.run_scheduled("prune-writings")
    left = await moim.database.fetch(
        "SELECT code FROM team_codes WHERE code = ANY($1)", [kept, lapsed]
    )
    assert [row[0] for row in left] == [kept]


async def test_of_many_who_draw_one_code_one_gets_it(moim, monkeypatch):
    teachers = [await moim.user() for _ in range(6)]
    monkeypatch.setattr(codes, "new_team_code", lambda language: f"only-{teachers[0].id}")

    async def outcomes():
        tries = [one.attempt("reserveTeamCode", "code", language="EN") for one in teachers]
        return sorted(result.outcome for result in await asyncio.gather(*tries))

    assert await outcomes() == ["OK"] + ["UNAVAILABLE"] * 5
    moim.clock.advance(minutes=5)
    assert await outcomes() == ["OK"] + ["UNAVAILABLE"] * 5


async def test_a_changed_code_stops_working_and_signs_nobody_out(team):
    child = await team.child("하린")
    assert (await child.attempt("changeTeamCode", teamId=team.id)).outcome == "FORBIDDEN"
    changed = await team.teacher.do("changeTeamCode", TEAM, teamId=team.id)
    assert (await team.try_sign_in("하린")).outcome == "SIGN_IN_FAILED"
    team.code = changed["team"]["code"]
    assert (await team.child("하린")).id == child.id
    await child.do("recordWritingAttendance")


async def test_guessing_is_stopped_but_the_class_behind_the_address_is_not(start):
    moim = await start(trusted_proxies=["127.0.0.1"])
    teacher = await moim.user()
    ours, theirs = await new_class(teacher), await new_class(teacher)
    query = """mutation($code: String!) {
        signInToTeam(input: {code: $code, name: "하린"}) { userErrors { code } } }"""

    async def attempt(code):
        school = {"x-forwarded-for": "203.0.113.7"}
        return (await moim.visitor.send(query, {"code": code}, headers=school)).outcome

    assert await attempt(ours.code) == "OK"
    guesses = await asyncio.gather(*(attempt(f"wrong-code-{n}") for n in range(70)))
    assert (guesses.count("SIGN_IN_FAILED"), guesses.count("RATE_LIMITED")) == (60, 10)
    assert await attempt(theirs.code) == "RATE_LIMITED"
    assert await attempt(ours.code) == "OK"
    moim.clock.advance(minutes=10)
    assert await attempt(theirs.code) == "OK"
