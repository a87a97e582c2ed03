from strawberry import ID

from datasources.cohorts.choices import Mbti
from datasources.cohorts.rosters import NAME_LENGTH, ParticipantRole
from datasources.cohorts.tables import COHORTS, SEATS
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts import participants
from schema.cohorts.access import ADMIN, HOLDER
from schema.cohorts.book import BookInput
from schema.cohorts.mutations import forms
from schema.cohorts.participant import Participant
from schema.kit.directives import requires
from schema.kit.fields import field
from schema.kit.inputs import line, many, subject, text, upload, value
from schema.kit.roots import mutation

_MANAGER = requires(CohortRule.COHORT_SEAT_MANAGER)
_ROLE = "Only a super admin may give ADMIN."
_MOST_TAGS, _TAG_LENGTH = 20, 30


@mutation(participants.add, ADMIN)
class AddParticipant:
    """Puts one person on the roster."""

    class Input:
        cohort_id: ID = subject(COHORTS, "The cohort.")
        name: str = line("Their name.", most=NAME_LENGTH)
        phone: str = forms.phone("Their phone, unique in the cohort.")
        role: ParticipantRole = value(_ROLE, default=ParticipantRole.PARTICIPANT)

    class Payload:
        participant: Participant | None = field("The new seat.")


@mutation(participants.update, _MANAGER)
class UpdateParticipant:
    """Changes a roster entry. A field left out stays. Giving ADMIN resets the seat's claim."""

    class Input:
        participant_id: ID = subject(SEATS, "The seat.")
        name: str | None = line("Their name.", most=NAME_LENGTH, clearable=False)
        phone: str | None = forms.phone("Their phone, unique in the cohort.")
        role: ParticipantRole | None = value(_ROLE, clearable=False)

    class Payload:
        participant: Participant | None = field("The seat after the change.")


@mutation(participants.remove, _MANAGER)
class RemoveParticipant:
    """Takes someone off the roster for good. Their submissions stay, but no longer count."""

    class Input:
        participant_id: ID = subject(SEATS, "The seat.")

    class Payload:
        participant: Participant | None = field("The removed seat.")


@mutation(participants.reset_claim, _MANAGER)
class ResetCohortSeat:
    """Frees a seat to be claimed again. It revokes the seat's tokens, unlinks its account, and
    closes its direct messages and drafts to the next claimant.
    """

    class Input:
        participant_id: ID = subject(SEATS, "The seat.")

    class Payload:
        participant: Participant | None = field("The free seat.")


@mutation(participants.update_profile, HOLDER)
class UpdateParticipantProfile:
    """Changes the viewer's profile in a cohort. A field left out stays; null clears it."""

    class Input:
        participant_id: ID = subject(SEATS, "The viewer's seat.")
        name: str | None = line("Their name.", most=NAME_LENGTH, clearable=False)
        photo_id: ID | None = upload("An upload, to show as the profile image.")
        bio: str | None = text("About themselves.", most=1_000, least=0)
        mbti: Mbti | None = value("Their MBTI type.")
        job: str | None = line("What they do.", most=100, least=0)
        interests: list[str] | None = many(
            line("What interests them.", most=_TAG_LENGTH), most=_MOST_TAGS
        )
        favourite_genres: list[str] | None = many(
            line("The genres they like.", most=_TAG_LENGTH), most=_MOST_TAGS
        )
        current_book: BookInput | None = value("What they are reading.")

    class Payload:
        participant: Participant | None = field("The seat after the change.")
