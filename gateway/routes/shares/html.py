"""The pages. All markup comes from `_tag`, which escapes whatever it did not make itself."""

import base64
import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from gateway.routes.shares import picture
from gateway.routes.shares.content import Bar, Content, Square
from gateway.routes.shares.words import Words

_STYLE = Path(__file__).with_name("style.css").read_text()
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
POLICY = (
    f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; form-action 'self';"
    " base-uri 'none'; frame-ancestors 'none'"
)
_WEEKS_IN_A_ROW = 27


class _Html(str):
    """Markup that is safe as it is."""


def page(content: Content, words: Words, url: str) -> str:
    chart = content.chart
    title = f"{content.name} · {content.title}" if content.name else content.title
    summary = " · ".join(f"{label} {value}" for label, value in chart.figures.items())
    figures = [_tag("div", _tag("dt", a), _tag("dd", b)) for a, b in chart.figures.items()]
    drawn = [*_heatmap(chart.squares, words), *map(_bar, chart.bars)]
    return _document(
        words,
        _generic_tags(words, url) if content.limited else _tags(title, summary, url),
        *([_tag("p", content.name, class_="name")] if content.name else []),
        _tag("h1", content.title),
        _tag("dl", *figures),
        _tag("h2", chart.caption),
        *(drawn or [_tag("p", words.nothing_yet)]),
        _tag("footer", words.as_of.format(content.made_on)),
    )


def cover(words: Words, url: str) -> str:
    """Is the same for every share, and asks for a click."""
    button = _tag("form", _tag("button", words.open), method="post")
    text = [_tag("h1", words.cover_title), _tag("p", words.cover_text)]
    return _document(words, _generic_tags(words, url), *text, button)


def notice(words: Words, text: str) -> str:
    return _document(words, {"og:title": text}, _tag("h1", text))


def _generic_tags(words: Words, url: str) -> dict[str, str]:
    return _tags(words.cover_title, words.cover_text, url)


def _tags(title: str, description: str, url: str) -> dict[str, str]:
    return {
        "og:type": "website",
        "og:title": title,
        "og:description": description,
        "og:url": url,
        "og:image": f"{url}/preview.png",
        "og:image:width": str(picture.WIDTH),
        "og:image:height": str(picture.HEIGHT),
    }


def _document(words: Words, tags: Mapping[str, str], *body: _Html) -> str:
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("title", tags["og:title"]),
        *(_tag("meta", property=name, content=value) for name, value in tags.items()),
        _tag("meta", name="twitter:card", content="summary_large_image"),
        _tag("style", _Html(_STYLE)),
    )
    whole = _tag("html", head, _tag("body", _tag("main", *body)), lang=words.language)
    return "<!doctype html>" + whole


def _heatmap(squares: Sequence[Square], words: Words) -> list[_Html]:
    """Half a year to a row, so that the squares can be told apart on a phone."""
    rows: dict[int, list[_Html]] = defaultdict(list)
    for week, weekday, day in squares:
        row, column = divmod(week, _WEEKS_IN_A_ROW)
        x, y = column * 12, 16 + weekday * 12
        tip = _tag("title", f"{day.date}: {day.count}")
        size = {"width": 10, "height": 10, "rx": 2}
        rows[row].append(_tag("rect", tip, x=x, y=y, class_=f"s{day.shade}", **size))
        if weekday == 0 and day.date.day <= 7 and column < _WEEKS_IN_A_ROW - 1:
            rows[row].append(_tag("text", words.months[day.date.month - 1], x=x, y=11))
    box = f"0 0 {_WEEKS_IN_A_ROW * 12} 100"
    return [
        _tag("svg", *row, viewBox=box, role="img", aria_label=words.past_year)
        for row in rows.values()
    ]


def _bar(bar: Bar) -> _Html:
    return _tag(
        "label",
        _tag("span", bar.label),
        _tag("progress", value=bar.value, max=bar.whole),
        _tag("span", f"{bar.value:,}/{bar.whole:,}"),
    )


def _tag(tag: str, /, *content: str, **attributes: object) -> _Html:
    pairs = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for name, value in attributes.items()
    )
    inner = "".join(part if isinstance(part, _Html) else escape(part) for part in content)
    return _Html(f"<{tag}{pairs}>" + ("" if tag == "meta" else f"{inner}</{tag}>"))
