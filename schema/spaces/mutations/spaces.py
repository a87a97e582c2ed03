from strawberry import ID

from core.text import hex_color, web_url
from datasources.spaces.tables import SPACES
from resolvers.spaces import invites, spaces, stats
from schema.accounts.access import FULL_ACCOUNT
from schema.kit.directives import Cost
from schema.kit.fields import field, id_of
from schema.kit.inputs import input_type, line, number, subject, text, upload, value
from schema.kit.roots import mutation
from schema.spaces.access import CHANGE_SETTINGS, DELETE_SPACE, EXPORT_STATS
from schema.spaces.space import Space
from schema.spaces.stats import MAX_DAYS, Export

_NAME_LENGTH = 100
_DESCRIPTION_LENGTH = 2_000
_INVITE_ONLY = "Whether joining needs the invite code, and only members see the space."
_GUESTS = "Whether people without a full account may join. A ban cannot hold them."


@input_type
class SpaceBrandingInput:
    """How a space looks. Setting any part needs a plan with BRANDING."""

    logo_id: ID | None = upload("An upload, to show as the logo.")
    logo_url: str | None = text("An http or https address.", most=2_000, form=web_url)
    color: str | None = text("A colour as #rrggbb.", most=7, form=hex_color)


@mutation(spaces.create, FULL_ACCOUNT)
class CreateSpace:
    """Creates a space that the viewer owns. PLAN_REQUIRED if their plan has no room."""

    class Input:
        name: str = line("Its name.", most=_NAME_LENGTH)
        description: str | None = text("What it is for.", most=_DESCRIPTION_LENGTH, least=0)
        invite_only: bool = value(_INVITE_ONLY, default=False)
        allow_guests: bool = value(_GUESTS, default=False)
        branding: SpaceBrandingInput | None = value("Its logo and colour.")

    class Payload:
        space: Space | None = field("The new space.")


@mutation(spaces.update, CHANGE_SETTINGS)
class UpdateSpace:
    """Changes a space's settings. A field left out stays; null clears it."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")
        name: str | None = line("Its name.", most=_NAME_LENGTH, clearable=False)
        description: str | None = text("What it is for.", most=_DESCRIPTION_LENGTH, least=0)
        invite_only: bool | None = value(_INVITE_ONLY, clearable=False)
        allow_guests: bool | None = value(_GUESTS, clearable=False)
        branding: SpaceBrandingInput | None = value("Its logo and colour.")

    class Payload:
        space: Space | None = field("The space after the change.")


@mutation(spaces.delete, DELETE_SPACE)
class DeleteSpace:
    """Deletes a space with its members and messages, for good."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")

    class Payload:
        deleted_space_id: ID | None = id_of(SPACES, "Its id.", "deleted_space_id")


@mutation(invites.rotate, CHANGE_SETTINGS)
class RotateSpaceInviteCode:
    """Replaces the invite code. The old one stops working at once."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")

    class Payload:
        space: Space | None = field("The space with its new code.")


@mutation(stats.export, EXPORT_STATS, Cost(weight=1_000))
class ExportSpaceStats:
    """Gives the stats as CSV, and logs that. Needs a plan with STATS."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")
        days: int = number("Days of message counts, ending today.", 1, MAX_DAYS, default=30)

    class Payload:
        export: Export | None = field("The file.")
