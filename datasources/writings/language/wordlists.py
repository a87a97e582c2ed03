"""Reads the word lists that ship in the package."""

import tomllib
from functools import cache
from importlib.resources import files


@cache
def word_lists(name: str) -> dict[str, list[str]]:
    """The lists of `words/NAME.toml`. Each is written as one text, with spaces between words."""
    source = (
        files("datasources.writings.language")
        .joinpath("words", f"{name}.toml")
        .read_text(encoding="utf-8")
    )
    return {key: text.split() for key, text in tomllib.loads(source).items()}


def pairs(words: list[str]) -> dict[str, str]:
    """For a list of `from>to`, in which `_` stands for a space."""
    return dict(word.replace("_", " ").split(">") for word in words)
