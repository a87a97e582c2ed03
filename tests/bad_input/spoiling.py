"""Ways to damage a message, a document or a file, and what the answer must never be."""

import json
import re

# As JSON text. 1,020 levels are within the parser's limit, and past Python's.
_VALUES = (
    *("null", "true", "-0", "1e999", "9" * 400, "[]", "{}", '""', '"\\u0000"', '"\\ud800"'),
    *(f'"{"모" * 300}"', "[" * 300 + "]" * 300, "[" * 1_020 + "]" * 1_020),
    '{"a":' * 1_020 + "1" + "}" * 1_020,
)


def spoiled(message):
    """Its JSON text, with each part in turn replaced by each of the values."""
    yield from _VALUES
    if isinstance(message, dict):
        for name, part in message.items():
            around = json.dumps(message | {name: "HERE"})
            yield from (around.replace('"HERE"', text) for text in spoiled(part))


def with_a_slip(document, random, strays):
    """One word or sign is dropped, doubled or replaced."""
    words = re.findall(r'"[^"]*"|[\w$@]+|\.{3}|\S', document)
    at, other = random.randrange(len(words)), random.choice([*random.choices(words, k=20), *strays])
    slips = ([], [words[at]] * 2, [other], [other, words[at]])
    return " ".join([*words[:at], *random.choice(slips), *words[at + 1 :]])


def damaged(data, random, pieces=(b"", b"\0", b"\xff" * 4, b"\x7f\xff", b"\x01")):
    """A few bytes are replaced, and sometimes the end is lost."""
    for _ in range(random.randint(1, 3)):
        at, piece = random.randrange(len(data)), random.choice(pieces)
        data = data[:at] + piece + data[at + (len(piece) or 1) :]
    return data if random.random() < 0.9 else data[: random.randrange(1, len(data))]


def assert_answered(response, sent):
    assert response.status_code < 500, ascii(sent)[:300]
    assert '"INTERNAL"' not in response.text, ascii(sent)[:300]
