import threading
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.cohorts.helpers import Club
from tests.support.assistant import serving_json

SEARCH = """query($id: ID!, $query: String!) { searchBooks(cohortId: $id, query: $query) {
    catalogue books { title author publisher coverUrl description } } }"""


class LocalKakao:
    def __init__(self):
        self.queries, self.broken, self.gate = [], None, threading.Event()
        self.gate.set()

    def answer(self, path, authorization, body):
        url = urlsplit(path)
        if (url.path, authorization) != ("/v3/search/book", "KakaoAK key"):
            return 401, {}
        self.queries += parse_qs(url.query)["query"]
        self.gate.wait()
        documents = [
            {
                "title": f"<b>어린</b> 왕자 {number or ''}",
                "authors": ["생텍쥐페리"],
                "publisher": "A &amp; B",
                "contents": "사막에서",
                "thumbnail": "javascript:alert(1)" if number else "https://example.com/0.jpg",
            }
            for number in range(8)
        ]
        return self.broken or (200, {"documents": documents, "meta": {"is_end": True}})


@pytest.fixture
def kakao():
    kakao = LocalKakao()
    with serving_json(kakao.answer) as kakao.url:
        yield kakao
        kakao.gate.set()


async def test_kakao_and_the_cohorts_books_are_searched_together(start, kakao):
    keyless = await start(kakao_base_url=kakao.url)
    moim = await start(kakao_base_url=kakao.url, kakao_api_key="key")
    impatient = await start(kakao_base_url=kakao.url, kakao_api_key="key", kakao_timeout_ms=30)
    club = await Club.create(moim)
    mina, joon = await club.people("민아", "준")
    await club.submit(mina, book={"title": "어린왕자", "author": "생텍쥐페리"})
    await club.submit(joon, book={"title": "어린 시절", "author": "Tolstoy"})
    await club.submit(joon, book={"title": "어린 초안"}, status="DRAFT")

    async def titles(query, server=moim):
        found = await mina.at(server).query(SEARCH, id=club.id, query=query)
        return found["catalogue"], [book["title"] for book in found["books"]]

    assert await titles("어린", keyless) == ("NOT_CONFIGURED", ["어린 시절", "어린왕자"])
    assert await titles("TOLST 시절", keyless) == ("NOT_CONFIGURED", ["어린 시절"])
    assert await titles("%", keyless) == ("NOT_CONFIGURED", [])
    assert kakao.queries == []

    books = (await mina.query(SEARCH, id=club.id, query="어린 왕자"))["books"]
    assert [book["coverUrl"] for book in books[1:]] == [None] * 4
    assert books[0] == {
        "title": "어린왕자",
        "author": "생텍쥐페리",
        "publisher": "A & B",
        "coverUrl": "https://example.com/0.jpg",
        "description": "사막에서",
    }
    await club.submit(mina, book=books[1], status="DRAFT")

    for kakao.broken in ((500, {}), (200, {"documents": [{}]}), (200, "no")):
        assert await titles("시절") == ("UNAVAILABLE", ["어린 시절"])
    assert (await titles(" 어린  왕자"))[0] == "USED"
    assert kakao.queries.count("어린 왕자") == 1
    kakao.broken = None
    kakao.gate.clear()
    assert await titles("시절", impatient) == ("UNAVAILABLE", ["어린 시절"])
    kakao.gate.set()
    assert (await titles("시절"))[1][:2] == ["어린 시절", "어린 왕자"]
