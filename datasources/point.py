"""Postgres's `point` as a column type, which SQLAlchemy lacks."""

from typing import Any

from sqlalchemy.dialects.postgresql.base import ischema_names
from sqlalchemy.types import UserDefinedType


class Point(UserDefinedType[tuple[float, float]]):
    cache_ok = True

    def get_col_spec(self, **options: Any) -> str:
        return "POINT"


# Alembic reads a database's types through this mapping when it compares them with the models.
ischema_names["point"] = Point
