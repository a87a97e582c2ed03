"""What goes to the model service, and what is kept of its answers."""

from uuid import UUID

from core.text import fit_line
from datasources.database import Session
from datasources.writings.language.html import plain_text
from datasources.writings.language.names import MASK, Names
from datasources.writings.tables.writings import Writing
from datasources.writings.teams import names_around

ABOUT_MASK = f" {MASK} stands for a name that was taken out."
_MOST_SENT = 10_000
_MOST_KEPT = 300


async def known_names(db: Session, student_id: UUID) -> Names:
    return Names(await names_around(db, student_id))


def nameless(names: Names, text: str) -> str:
    return names.masked(text)[:_MOST_SENT]


def nameless_text(names: Names, writing: Writing) -> str:
    return nameless(names, plain_text(writing.content))


def kept(lines: list[str]) -> list[str]:
    """A model may send any amount of anything."""
    return [line for one in lines if (line := fit_line(one, _MOST_KEPT))]
