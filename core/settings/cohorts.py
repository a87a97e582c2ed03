from pydantic import BaseModel


class CohortSettings(BaseModel):
    """The settings of cohorts."""
