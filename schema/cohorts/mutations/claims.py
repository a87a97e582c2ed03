from datetime import datetime

from strawberry import ID

from datasources.cohorts.tables import SEATS
from resolvers.cohorts import claims
from schema.accounts.access import FULL_ACCOUNT, SUPER_ADMIN
from schema.cohorts.access import HOLDER
from schema.cohorts.mutations import forms
from schema.cohorts.participant import Participant
from schema.kit.directives import PUBLIC, guess_limit
from schema.kit.fields import field, object_type
from schema.kit.inputs import opaque, subject
from schema.kit.roots import mutation

_PIN = "The seat's PIN. For a free seat, the one to set."


@object_type()
class CohortSession:
    """A sign-in that opens one cohort and nothing else."""

    token: str = field("Send it as `Authorization: Bearer TOKEN`.")
    expires_at: datetime = field("When the token stops working.")
    participant: Participant | None = field("The seat.")


@mutation(claims.claim, PUBLIC, guess_limit(), signs_in=True)
class ClaimCohortSeat:
    """Signs in to a seat. The first time claims it and sets its PIN; later the PIN must match.

    Every failure is the same SIGN_IN_FAILED, and too many give RATE_LIMITED.
    """

    class Input:
        access_code: str = forms.access_code("The cohort's code.")
        phone: str = forms.phone("A phone on its roster.")
        pin: str = forms.pin(_PIN)
        new_pin: str | None = forms.pin("Replaces the PIN, and revokes the seat's other tokens.")

    class Payload:
        session: CohortSession | None = field("The sign-in.")


@mutation(claims.link, FULL_ACCOUNT, guess_limit())
class LinkCohortSeat:
    """Lets the viewer's account act as a seat. It is checked as `claimCohortSeat` is."""

    class Input:
        access_code: str = forms.access_code("The cohort's code.")
        phone: str = forms.phone("A phone on its roster.")
        pin: str = forms.pin(_PIN)

    class Payload:
        participant: Participant | None = field("The seat.")


@mutation(claims.unlink, HOLDER)
class UnlinkCohortSeat:
    """Parts the viewer's seat from its account. The PIN still opens it."""

    class Input:
        participant_id: ID = subject(SEATS, "The viewer's seat.")


@mutation(claims.invite, SUPER_ADMIN)
class InviteCohortAdmin:
    """Makes the one-time invitation that claims an admin's seat. It replaces any earlier one."""

    class Input:
        participant_id: ID = subject(SEATS, "An unclaimed seat with the role ADMIN.")

    class Payload:
        invitation: str | None = field("The secret to hand over. It is shown only here.")
        expires_at: datetime | None = field("When it stops working, after 7 days.")


@mutation(claims.accept_invitation, PUBLIC, guess_limit(), signs_in=True)
class AcceptCohortInvitation:
    """Claims an admin's seat and sets its PIN. Later sign-ins use `claimCohortSeat`."""

    class Input:
        invitation: str = opaque("From `inviteCohortAdmin`.")
        pin: str = forms.pin("The PIN to set.")

    class Payload:
        session: CohortSession | None = field("The sign-in.")
