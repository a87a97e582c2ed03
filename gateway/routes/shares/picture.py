"""The picture in a messenger's preview. Pillow's own font is Latin, so it shows no name."""

import io

from gateway.routes.shares.content import SHADES, Content

WIDTH, HEIGHT = 1200, 630
_MARGIN = 70
_TEXT, _SOFT = "#1b2330", "#5c6878"
_MOST_BARS = 10


def draw(content: Content | None) -> bytes:
    """Without `content`, a picture that says nothing about the share."""
    from PIL import Image, ImageDraw

    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    if content is None:
        pen.text((WIDTH / 2, HEIGHT / 2), "JLPT study record", SHADES[4], anchor="mm", font_size=96)
    else:
        chart, column = content.chart, (WIDTH - 2 * _MARGIN) / 3
        pen.text((_MARGIN, 55), content.title, SHADES[4], font_size=52)
        for index, (label, value) in enumerate(chart.figures.items()):
            pen.text((_MARGIN + index * column, 145), value, _TEXT, font_size=100)
            pen.text((_MARGIN + index * column, 265), label, _SOFT, font_size=36)
        for week, weekday, day in chart.squares:
            x, y = _MARGIN + week * 20, 390 + weekday * 20
            pen.rounded_rectangle((x, y, x + 16, y + 16), 3, SHADES[day.shade])
        for index, bar in enumerate(chart.bars[:_MOST_BARS]):
            x, y = _MARGIN + index % 2 * 550, 360 + index // 2 * 46
            pen.text((x, y + 10), bar.label, _SOFT, anchor="lm", font_size=28)
            pen.rectangle((x + 140, y, x + 510, y + 20), SHADES[0])
            if bar.value:
                end = x + 140 + 370 * bar.value / bar.whole
                pen.rectangle((x + 140, y, end, y + 20), SHADES[3])
    out = io.BytesIO()
    image.save(out, "PNG", compress_level=3)
    return out.getvalue()
