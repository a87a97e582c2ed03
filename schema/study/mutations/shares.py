from strawberry import ID

from datasources.study.quizzes.tables import QUIZZES
from datasources.study.shares.tables import SHARES, ShareType
from resolvers.study.shares import shares
from schema.accounts.access import ACCOUNT
from schema.kit.directives import RateScope, per_minute
from schema.kit.fields import field, id_of
from schema.kit.inputs import number, reason, ref, subject, value
from schema.kit.roots import mutation
from schema.study.access import OWNER_OR_ADMIN
from schema.study.shares import Share

_SPANS = "; ".join(f"{type} {a} and {b}" for type, (a, b) in shares.DAYS_TO_EXPIRY.items())


@mutation(shares.create, ACCOUNT, per_minute(30, RateScope.CALLER))
class CreateShare:
    """Takes a snapshot of the viewer's own figures, which anyone with its token can open."""

    class Input:
        type: ShareType = value("What to show.")
        expires_in_days: int | None = value(f"At least 1. The default and the most: {_SPANS}.")
        max_views: int | None = number("How often it opens. No limit if left out.", 1, 1_000_000)
        quiz_id: ID | None = ref(QUIZZES, "For QUIZ: an ended quiz. The latest if left out.")
        show_name: bool = value("Whether it shows the viewer's display name.", default=True)

    class Payload:
        share: Share | None = field("The new share.")


@mutation(shares.delete, OWNER_OR_ADMIN)
class DeleteShare:
    """Deletes a share, so that its token stops working at once."""

    class Input:
        share_id: ID = subject(SHARES, "The share.")
        reason: str | None = reason("For the audit log, when an admin deletes someone else's.")

    class Payload:
        deleted_share_id: ID | None = id_of(SHARES, "Its id.", "deleted_share_id")
