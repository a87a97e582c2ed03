from strawberry import ID

from datasources.places.tables import GUIDES, RatingTier
from resolvers.places import guides
from schema.accounts.access import FULL_ACCOUNT
from schema.kit.directives import Cost, RateScope, per_minute
from schema.kit.fields import field, id_of
from schema.kit.inputs import input_type, line, many, subject, text, value
from schema.kit.roots import mutation
from schema.places.access import OWNER
from schema.places.guide import Guide
from schema.places.mutations.members import nickname

_NAME_LENGTH = 100
_DESCRIPTION_LENGTH = 2_000


@mutation(guides.create, FULL_ACCOUNT, per_minute(60, RateScope.CALLER))
class CreateGuide:
    """Creates a guide that the viewer owns."""

    class Input:
        name: str = line("Its public name.", most=_NAME_LENGTH)
        nickname: str = nickname()
        description: str | None = text("Public.", most=_DESCRIPTION_LENGTH, least=0)

    class Payload:
        guide: Guide | None = field("The new guide.")


@mutation(guides.update, OWNER)
class UpdateGuide:
    """Changes a guide's name or description. A field left out stays; null clears it."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")
        name: str | None = line("Its public name.", most=_NAME_LENGTH, clearable=False)
        description: str | None = text("Public.", most=_DESCRIPTION_LENGTH, least=0)

    class Payload:
        guide: Guide | None = field("The guide after the change.")


@input_type
class RatingLabelInput:
    """What to call one tier."""

    tier: RatingTier = value("The tier.")
    label: str | None = line("Its public label. Null goes back to its letter.", most=30)


@mutation(guides.set_labels, OWNER)
class SetRatingLabels:
    """Sets the labels of some tiers. The others stay."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")
        labels: list[RatingLabelInput] = many(value("The labels."), most=5)

    class Payload:
        guide: Guide | None = field("The guide after the change.")


@mutation(guides.recompute_stats, OWNER, per_minute(30), Cost(weight=1_000))
class RecomputePlaceStats:
    """Counts the stats of every place in a guide again, from its reviews and visits."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")

    class Payload:
        corrected_count: int | None = field("How many places had other numbers. It should be 0.")


@mutation(guides.delete, OWNER)
class DeleteGuide:
    """Deletes a guide with its members, places and reviews, for good."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")

    class Payload:
        deleted_guide_id: ID | None = id_of(GUIDES, "Its id.", "deleted_guide_id")
