from pathlib import Path

from pydantic import BaseModel, PositiveInt, ValidationInfo, field_validator


class DocumentSettings(BaseModel):
    """The settings of documents."""

    max_errors: PositiveInt = 500
    max_introspection_bytes: PositiveInt = 4 * 2**20
    trusted_documents: Path | None = None
    only_trusted_documents: bool = False

    @field_validator("only_trusted_documents")
    @classmethod
    def _needs_documents(cls, only: bool, info: ValidationInfo) -> bool:
        if only and info.data.get("trusted_documents") is None:
            raise ValueError("needs MOIM_TRUSTED_DOCUMENTS")
        return only
