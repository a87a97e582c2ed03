from strawberry import ID

from datasources.spaces import listings, personal
from datasources.spaces.tables import SPACES
from permissions.accounts import AccountRule
from resolvers.spaces import invites, plans
from schema.accounts.access import FULL_ACCOUNT, SIGNED_IN
from schema.accounts.plans import Plan
from schema.kit.cache_ids import by_id
from schema.kit.directives import PUBLIC, guess_limit, requires
from schema.kit.extending import extends
from schema.kit.fields import field, id_of, object_type, related
from schema.kit.inputs import text
from schema.kit.keys import CALLER
from schema.kit.relay import Connection, paged
from schema.kit.roots import lookup, root
from schema.spaces.plans import PlanUsage
from schema.spaces.space import Space


@object_type(cache_key=by_id)
class SpaceInvite:
    """What the holder of an invite code may know before joining."""

    space_id: ID = id_of(SPACES, "Pass it to `joinSpace` with the code.", "id")
    name: str = field("The space's name.")
    description: str | None = field("What it is for.")
    allow_guests: bool = field("Whether people without a full account may join.")


class _Code:
    code: str = text("An invite code. Case, spaces and hyphens are ignored.", most=64)


class SpaceQueries:
    space: Space | None = lookup(SPACES, "A space by its id.")
    space_invite: SpaceInvite | None = root(
        invites.invited_space, "The space an invite code opens.", PUBLIC, guess_limit(), args=_Code
    )
    plans: list[Plan] = root(plans.all_plans, "Every plan, cheapest first.", PUBLIC)


@extends("Viewer")
class ViewerSpaces:
    spaces: Connection[Space] | None = paged(
        listings.SPACES_OF_USER,
        "The viewer's spaces, last joined first.",
        SIGNED_IN,
        by=("user_id", "scope_id"),
    )
    plan: Plan | None = related(plans.of_viewers, "The viewer's plan.", FULL_ACCOUNT)
    plan_usage: PlanUsage | None = related(plans.usages, "How much of it they use.", FULL_ACCOUNT)


@extends("Query", after="auditLog")
class ApiKeyQueries:
    api_key_spaces: Connection[Space] | None = paged(
        personal.OWNED_SPACES,
        "The spaces that this request's API key opens, oldest first.",
        requires(AccountRule.API_KEY),
        by=CALLER,
    )
