"""The directives that many fields of this area share."""

from permissions.rule import Rule
from schema.kit.directives import requires

MEMBER = requires(Rule.GUIDE_MEMBER)
OWNER = requires(Rule.GUIDE_OWNER)
AUTHOR = requires(Rule.GUIDE_AUTHOR)
