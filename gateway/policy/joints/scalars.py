"""The Python classes that stand for GraphQL's and Postgres's simple types."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

from graphql import GraphQLEnumType, GraphQLNamedType

from gateway.policy.joints.hints import fits

_GRAPHQL = {
    "Boolean": bool,
    "Date": date,
    "DateTime": datetime,
    "Float": float,
    "ID": str,
    "Int": int,
    "String": str,
}
_SQL = {
    **dict.fromkeys(["int", "integer", "bigint", "smallint", "int2", "int4", "int8"], int),
    **dict.fromkeys(["float4", "float8", "real"], float),
    **dict.fromkeys(["bool", "boolean"], bool),
    **dict.fromkeys(["text", "varchar"], str),
    "date": date,
    "numeric": Decimal,
    "timestamptz": datetime,
    "uuid": UUID,
}


def graphql_class(kind: GraphQLNamedType) -> Any:
    if isinstance(kind, GraphQLEnumType):
        return getattr(kind, "wrapped_cls", Any)
    return _GRAPHQL.get(kind.name, Any)


def sql_class(name: str) -> Any:
    if name.endswith("[]"):
        return list[sql_class(name.removesuffix("[]"))]  # type: ignore[misc]
    return _SQL.get(name, Any)


def serializes(kind: GraphQLNamedType, given: type) -> bool:
    wanted = graphql_class(kind)
    if wanted is date and issubclass(given, datetime):
        return False
    if given is Decimal:  # What Postgres gives for a sum or an average.
        return wanted in (int, float, Any)
    return fits(given, wanted) or (kind.name == "ID" and given is int)
