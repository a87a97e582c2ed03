from pydantic import BaseModel


class MembershipSettings(BaseModel):
    """The settings of memberships and billing."""
