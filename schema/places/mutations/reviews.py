from strawberry import ID

from datasources.places.tables import PLACES, REVIEWS, VISITS, RatingTier
from resolvers.places import reviews
from schema.kit.fields import field, id_of
from schema.kit.inputs import many, reason, ref, subject, text, upload, value
from schema.kit.roots import mutation
from schema.places.access import AUTHOR, MEMBER, OWNER
from schema.places.mutations.visits import VisitInput
from schema.places.place import Place
from schema.places.review import MOST_PHOTOS, Review

_BODY_LENGTH = 5_000
_VISIT = "One of the viewer's visits to this place."


@mutation(reviews.create, MEMBER)
class CreateReview:
    """Writes a review. A member may review a place more than once."""

    class Input:
        place_id: ID = subject(PLACES, "The place.")
        tier: RatingTier = value("The verdict.")
        body: str = text("The review.", most=_BODY_LENGTH)
        photo_ids: list[ID] | None = many(upload("The viewer's uploads."), most=MOST_PHOTOS)
        visit_id: ID | None = ref(VISITS, _VISIT)
        new_visit: VisitInput | None = value("A visit to record with it, instead of `visitId`.")

    class Payload:
        review: Review | None = field("The new review.")


@mutation(reviews.update, AUTHOR)
class UpdateReview:
    """Edits one of the viewer's reviews. A field left out stays. A hidden review stays hidden."""

    class Input:
        review_id: ID = subject(REVIEWS, "The review.")
        tier: RatingTier | None = value("The verdict.", clearable=False)
        body: str | None = text("The review.", most=_BODY_LENGTH, clearable=False)
        photo_ids: list[ID] | None = many(upload("All its photos, in order."), most=MOST_PHOTOS)
        visit_id: ID | None = ref(VISITS, _VISIT)

    class Payload:
        review: Review | None = field("The review after the change.")


@mutation(reviews.delete, AUTHOR)
class DeleteReview:
    """Deletes one of the viewer's reviews, for good. Its visit stays."""

    class Input:
        review_id: ID = subject(REVIEWS, "The review.")

    class Payload:
        deleted_review_id: ID | None = id_of(REVIEWS, "Its id.", "deleted_review_id")
        place: Place | None = field("Its place, with the new stats.")


@mutation(reviews.hide, OWNER)
class HideReview:
    """Takes a review out of the stats, and out of sight for all but its author and the owner."""

    class Input:
        review_id: ID = subject(REVIEWS, "The review.")
        reason: str | None = reason("Why. Its author sees it.")

    class Payload:
        review: Review | None = field("The hidden review.")


@mutation(reviews.restore, OWNER)
class RestoreReview:
    """Shows a hidden review again."""

    class Input:
        review_id: ID = subject(REVIEWS, "The review.")

    class Payload:
        review: Review | None = field("The review.")
