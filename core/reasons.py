"""A message that a program can recognise and a catalogue can translate."""

from collections.abc import Mapping
from datetime import date, datetime
from enum import Enum
from typing import Any, NamedTuple, Self

from core.clock import time_text

Param = str | int | float | bool
Translations = Mapping[tuple[str | None, str], str]
"""Templates in another language, by the reason's name (or None, for any) and the English one."""


class NamedParam(NamedTuple):
    name: str
    value: str


class Reason(str):
    """The text of a message, which also keeps its stable name and the values in it.

    It is a string so that it passes through any code that hands a message on.
    """

    name: str
    template: str
    params: dict[str, Param]
    """What clients are given. A value of None is left out."""
    _parts: dict[str, "Reason"]
    """Other messages that the template quotes. They are translated with it."""

    def __new__(cls, name: str, template: str, /, **values: object) -> Self:
        parts = {key: one for key, one in values.items() if isinstance(one, Reason)}
        params = {
            key: _plain(one) for key, one in values.items() if one is not None and key not in parts
        }
        return cls._made(template.format(**params, **parts), name, template, params, parts)

    @classmethod
    def _made(
        cls,
        text: str,
        name: str,
        template: str,
        params: dict[str, Param],
        parts: dict[str, "Reason"],
    ) -> Self:
        made = str.__new__(cls, text)
        made.name, made.template, made.params, made._parts = name, template, params, parts
        return made

    def within(self, template: str, /, **values: object) -> "Reason":
        """The same reason with more params, in a template that quotes it as `{message}`."""
        return Reason(self.name, template, **{**self.params, **values, "message": self})

    def translated(self, translations: Translations) -> "Reason":
        """In English where there is no translation."""
        own = translations.get((self.name, self.template))
        template = own or translations.get((None, self.template), self.template)
        parts = {key: part.translated(translations) for key, part in self._parts.items()}
        text = template.format(**self.params, **parts)
        return self._made(text, self.name, self.template, self.params, self._parts)

    def stored(self) -> list[Any]:
        """As JSON, for `restored`."""
        parts = {key: part.stored() for key, part in self._parts.items()}
        return [self.name, self.template, self.params, parts]

    @classmethod
    def restored(cls, stored: list[Any]) -> "Reason":
        name, template, params, parts = stored
        return cls(name, template, **params, **{k: cls.restored(v) for k, v in parts.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return self._made, (str(self), self.name, self.template, self.params, self._parts)


def as_reason(message: str, name: str) -> Reason:
    """A message that was given as plain text gets the reason `name`, and no params."""
    if isinstance(message, Reason):
        return message
    return Reason(str(name), str(message).replace("{", "{{").replace("}", "}}"))


def phrase(template: str, /, **values: object) -> Reason:
    """Words for a reason to quote. They are translated, and have no name of their own."""
    return Reason("", template, **values)


def listed(params: Mapping[str, Param]) -> list[NamedParam]:
    """For GraphQL, which has no maps."""
    return [
        NamedParam(name, str(value).lower() if isinstance(value, bool) else str(value))
        for name, value in params.items()
    ]


def _plain(value: object) -> Param:
    if isinstance(value, Enum):
        value = value.value
    if isinstance(value, datetime):
        return time_text(value)
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(value, int | float) else str(value)
