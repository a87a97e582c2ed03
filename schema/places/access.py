"""The directives that many fields of this area share."""

from permissions.places.rules import GuideRule
from schema.kit.directives import requires

MEMBER = requires(GuideRule.GUIDE_MEMBER)
OWNER = requires(GuideRule.GUIDE_OWNER)
AUTHOR = requires(GuideRule.GUIDE_AUTHOR)
