import io
from html.parser import HTMLParser

from PIL import Image

from tests.study.helpers import answer, learner, make_quiz, make_share, study_one, views

NAME = '"><script>alert(1)</script>&amp;'
KAKAO = {"user-agent": "facebookexternalhit/1.1; kakaotalk-scrap/1.0"}


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.tags, self.graph, self.text = [], {}, []
        assert response.status_code == 200
        assert response.headers["cache-control"] == "no-store"
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if "property" in (found := dict(attributes)):
            self.graph[found["property"]] = found["content"]

    def handle_data(self, text):
        self.text.append(text)


async def test_each_type_has_tags_a_chart_and_escaped_text(moim):
    user = await learner(moim, NAME)
    empty = await make_share(user, "QUIZ")
    assert "Nothing yet." in Page(await moim.http.get(empty["url"])).text
    await study_one(user)
    await answer(user, (await make_quiz(user, questionCount=1))["questions"][0])
    for type, summary, mark, count in (
        ("STATS", "Day streak 1", "rect", 365),
        ("QUIZ", "Score 100%", "progress", 1),
        ("PROGRESS", "Studied 1", "progress", 10),
    ):
        share = await make_share(user, type)
        response = await moim.http.get(share["url"])
        page = Page(response)
        assert page.graph["og:title"].startswith(f"{NAME} · JLPT")
        assert page.graph["og:description"].startswith(summary)
        assert page.graph["og:url"] == f"{moim.url}/share/{share['token']}"
        assert NAME in page.text
        assert "<script" not in response.text
        assert page.tags.count(mark) == count
        picture = await moim.http.get(page.graph["og:image"])
        assert Image.open(io.BytesIO(picture.content)).size == (1200, 630)
        assert Page(await moim.http.get(share["url"], headers=KAKAO)).graph == page.graph
        assert await views(user, share) == 1
    korean = Page(await moim.http.get(share["url"], headers={"accept-language": "ko-KR,ko"}))
    assert "JLPT 학습 진도" in korean.text


async def test_a_limited_share_shows_nothing_until_the_reader_clicks(moim):
    user = await learner(moim, "민아")
    share, other = [await make_share(user, type, maxViews=1) for type in ("STATS", "QUIZ")]
    for headers in (KAKAO, {"user-agent": "Mozilla/5.0"}):
        cover = await moim.http.get(share["url"], headers=headers)
        assert "form" in Page(cover).tags
        assert "민아" not in cover.text
    assert (await moim.http.head(share["url"])).status_code == 200
    for path in ("", "/preview.png"):
        first, second = [
            (await moim.http.get(one["url"] + path)).content.replace(one["token"].encode(), b"")
            for one in (share, other)
        ]
        assert first == second
    assert await views(user, share) == 0
    opened = Page(await moim.http.post(share["url"]))
    assert "민아" in opened.text
    assert opened.graph == Page(cover).graph
    assert (await moim.http.post(share["url"])).status_code == 404
    assert await views(user, share) == 1
