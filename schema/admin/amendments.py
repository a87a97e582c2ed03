"""The parts of administration's schema that other areas add to."""

from typing import Any

from graphql import GraphQLSchema

from core.areas import Areas, parts_of
from core.choice import merged
from datasources.audit import AuditAction
from resolvers.admin.reporting import served_kinds
from schema.kit.extending import Amendment, fill_enum


def _list_audit_actions(schema: GraphQLSchema, areas: Areas) -> None:
    """The log keeps the acts of an area that has since been turned off, so those are listed too."""
    kinds = parts_of(areas.installed, lambda area: area.audit_actions)
    fill_enum(schema, merged(AuditAction, [action for kind in kinds for action in kind]))


def _name_reportable_types(schema: GraphQLSchema, areas: Areas) -> None:
    given: Any = schema.type_map["CreateReportInput"]
    target = given.fields["targetId"]
    target.description = target.description.format(
        reportable=", ".join(sorted(served_kinds(areas)))
    )


AMENDMENTS: list[Amendment] = [_list_audit_actions, _name_reportable_types]
