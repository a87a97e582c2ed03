"""Who sees a place, and what people wrote about it."""

from core.errors import not_found
from datasources.conditions import any_of, is_null, linked
from datasources.places.events import ReviewPosted
from datasources.places.tables import PLACES, REVIEWS, Place, PlaceStatus, Review, Visit
from datasources.policies import Clause, allow, need
from permissions.places.members import IS_OWNER, ME, MEMBER
from permissions.places.rules import GuideRule
from permissions.row_rules import row_rule, through
from permissions.rule import Checks


def _place_visible(place: Place) -> list[Clause]:
    return [allow(place.status == PlaceStatus.ACTIVE), need(IS_OWNER, not_found())]


def _content_reader(written: Review | Visit) -> list[Clause]:
    place = linked(PLACES, written.place_id)
    clauses = [allow(IS_OWNER), MEMBER, need(place.status == PlaceStatus.ACTIVE, not_found())]
    if hasattr(written, "hidden_at"):
        shown = any_of(is_null(written.hidden_at), written.author_id == ME.id)
        clauses.append(need(shown, not_found()))
    return clauses


CHECKS: Checks = {
    GuideRule.PLACE_VISIBLE: row_rule(_place_visible, Place, signed_out=True),
    GuideRule.PLACE_CONTENT_READER: row_rule(_content_reader, Review, Visit),
    GuideRule.REVIEW_EVENT_READER: through(
        lambda event: (REVIEWS, event.review_id, GuideRule.PLACE_CONTENT_READER), ReviewPosted
    ),
}
