"""Asks the model service for the pairs. It gets no names, phones or real ids."""

import asyncio
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from uuid import UUID

import structlog
from pydantic import BaseModel

from core.errors import ApiError
from core.text import fit_line
from datasources.assistant import Assistant
from datasources.cohorts.matches import Candidate
from datasources.cohorts.settings import CohortSettings
from datasources.services import Services
from resolvers.cohorts.matching.local import Pair
from resolvers.cohorts.matching.rotation import FEATURED

REASON_LENGTH = 500
_SENT_LENGTH = 600
_LANGUAGES = {"ko": "Korean", "en": "English"}
_INSTRUCTIONS = (
    "You choose today's pairs for a reading club. From `people`, pick the two who think most alike"
    " and two others who differ most: four different ids, among them every id in `mustInclude`."
    " Give each pair a kind reason of one or two sentences in {language}, with no id in it."
)
_PHONE = r"\+?\d(?:[\s().\u2010-\u2015-]{0,3}\d){6,}"

log = structlog.get_logger()


class ChosenPair(BaseModel):
    first: str
    second: str
    reason: str


class ChosenPairs(BaseModel):
    similar: ChosenPair
    opposite: ChosenPair


async def pairs(
    services: Services,
    people: Sequence[Candidate],
    required: Collection[UUID],
    names: Sequence[str],
) -> tuple[Pair, Pair] | None:
    """None if the service fails, or answers with anything but four fitting people."""
    aliases = {f"p{number}": person for number, person in enumerate(people, 1)}
    data = {
        "people": await asyncio.to_thread(_anonymous, aliases, names),
        "mustInclude": [alias for alias, person in aliases.items() if person.id in required],
    }
    instructions = _INSTRUCTIONS.format(
        language=_LANGUAGES[services.settings.of(CohortSettings).match_language]
    )
    try:
        chosen = await services.part(Assistant).answer(ChosenPairs, instructions, data)
    except ApiError:
        return None
    similar, opposite = (
        Pair(
            [aliases[alias].id for alias in (one.first, one.second) if alias in aliases],
            fit_line(one.reason, REASON_LENGTH),
        )
        for one in (chosen.similar, chosen.opposite)
    )
    four = {*similar.ids, *opposite.ids}
    if len(four) == FEATURED and four >= set(required) and similar.reason and opposite.reason:
        return similar, opposite
    log.warning("the model's match was not usable")
    return None


def _anonymous(aliases: Mapping[str, Candidate], names: Sequence[str]) -> list[dict[str, object]]:
    hide, parts = _hider(names), ("genres", "interests", "reviews", "answers")
    return [
        {"id": alias, **{part: list(map(hide, getattr(person, part))) for part in parts}}
        for alias, person in aliases.items()
    ]


def _hider(names: Sequence[str]) -> Callable[[str], str]:
    """People also write names and phones into their reviews."""
    forms = set()
    for name in names:
        forms |= {name.strip(), *(part for part in name.split() if len(part) > 1)}
        if re.fullmatch("[가-힣]{3,4}", name):
            forms.add(name[-2:])  # The given name, by which people call each other.
    patterns = [
        rf"(?<![a-z]){re.escape(form)}(?![a-z])" for form in sorted(forms, key=len, reverse=True)
    ]
    private = re.compile("|".join([_PHONE, *patterns]), re.IGNORECASE)
    return lambda text: private.sub("…", text)[:_SENT_LENGTH]
