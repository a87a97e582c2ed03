from pydantic import BaseModel


class FederationSettings(BaseModel):
    """The settings of serving as a subgraph."""

    federation: bool = False
