from datetime import datetime

from datasources.memberships.tables import MembershipSource, MembershipType
from schema.kit.fields import field, object_type


@object_type()
class Membership:
    """What a ledger adds up to. Its type and source are those of the grant that runs last."""

    type: MembershipType = field("What kind it is.")
    source: MembershipSource = field("How it was got.")
    expires_at: datetime = field("When it runs out, or ran out.")
