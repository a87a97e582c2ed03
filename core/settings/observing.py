from typing import Annotated, Literal

from pydantic import BaseModel, Field, NonNegativeInt

from core.settings.forms import with_scheme


class ObservingSettings(BaseModel):
    """The settings of logs, metrics and traces."""

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    log_operations_over_ms: NonNegativeInt | None = None
    metrics_token: str | None = Field(default=None, min_length=16, pattern=r"^[!-~]+$", repr=False)
    traces_url: Annotated[str, with_scheme("https", "http")] | None = Field(
        default=None, repr=False
    )
