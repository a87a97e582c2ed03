"""The viewer, to which each area adds its private fields."""

import strawberry

from permissions import viewer
from resolvers.accounts import profile
from schema.accounts.types import ViewerAccount
from schema.admin.queries import ViewerAdmin
from schema.cohorts.queries import ViewerCohort
from schema.kit.directives import PUBLIC
from schema.kit.fields import object_type
from schema.kit.roots import root
from schema.memberships.queries import ViewerMembership
from schema.places.queries import ViewerGuides
from schema.spaces.queries import ViewerSpaces
from schema.study.queries import ViewerStudy
from schema.writings.queries import ViewerWriting


@object_type(of=viewer.Viewer)
class Viewer(
    ViewerWriting,
    ViewerCohort,
    ViewerStudy,
    ViewerMembership,
    ViewerAdmin,
    ViewerGuides,
    ViewerSpaces,
    ViewerAccount,
):
    """The caller, and what is theirs alone."""


@strawberry.type
class ViewerQueries:
    viewer: Viewer = root(profile.viewer, "The caller, signed in or not.", PUBLIC)
