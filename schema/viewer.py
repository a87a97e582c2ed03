"""The viewer, to which each area adds its private fields."""

from permissions import viewer
from resolvers.accounts import profile
from schema.kit.directives import PUBLIC
from schema.kit.fields import object_type
from schema.kit.roots import root


@object_type(of=viewer.Viewer, cache_key=lambda viewer: viewer.user_id)
class Viewer:
    """The caller, and what is theirs alone."""


class ViewerQueries:
    viewer: Viewer = root(profile.viewer, "The caller, signed in or not.", PUBLIC)
