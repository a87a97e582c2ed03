"""The supported Python API for extending Moim. docs/extending.md describes each name.

Nothing is removed from this package or renamed. All other packages of Moim are internal.
"""

from strawberry import ID

from core.areas import Area
from core.choice import Choice
from core.errors import (
    ApiError,
    Reason,
    UserError,
    UserErrorCode,
    bad_input,
    forbidden,
    not_found,
    unavailable,
)
from core.ids import global_id
from datasources.batches import row_for, rows_for, value_for
from datasources.conditions import all_of, any_of, is_null, is_set, linked, not_
from datasources.exports import in_pages
from datasources.listing import BY_AGE, Items, Listing
from datasources.outbox import Event, head_sql
from datasources.policies import Clause, allow, need, need_one_of
from datasources.services import Services
from datasources.table import Row, Table
from gateway.commands.common import Command, Data, Group, run_with_services
from gateway.demo.cast import Cast
from permissions.checks import Rules
from permissions.row_rules import VIEWER, Standing, row_rule, through
from permissions.rule import Rule, Verdict, at_once, given_facts
from permissions.viewer import Viewer
from resolvers.context import Context, as_operator
from resolvers.deleting import delete_group, erase_rows
from resolvers.feeds import Durable
from resolvers.hooks import Guard
from resolvers.imports.records import BadRecord, Record, RecordBatch
from resolvers.jobs import EventHandler, Schedule, Task
from resolvers.personal_data import Export, PersonalData, records
from resolvers.reportable import Reportable, Snapshot
from resolvers.streams import cursors_of_owners
from schema.kit.cache_ids import by_id, by_value
from schema.kit.directives import NOT_LIVE, PUBLIC, Cost, RateScope, per_minute, requires
from schema.kit.events import StreamEvent, after
from schema.kit.extending import extends
from schema.kit.fields import NullWith, field, id_of, interface, link, object_type, related
from schema.kit.inputs import input_type, line, many, number, ref, subject, text, value
from schema.kit.keys import ACCOUNT_HOLDER, CALLER, NOW, TODAY, Argument, Constant
from schema.kit.records import ACCOUNT, like, old_id, past, picture, record_kind
from schema.kit.relay import Connection, Node, entity, paged
from schema.kit.roots import lookup, mutation, root

__all__ = [
    "ACCOUNT",
    "ACCOUNT_HOLDER",
    "BY_AGE",
    "CALLER",
    "ID",
    "NOT_LIVE",
    "NOW",
    "PUBLIC",
    "TODAY",
    "VIEWER",
    "ApiError",
    "Area",
    "Argument",
    "BadRecord",
    "Cast",
    "Choice",
    "Clause",
    "Command",
    "Connection",
    "Constant",
    "Context",
    "Cost",
    "Data",
    "Durable",
    "Event",
    "EventHandler",
    "Export",
    "Group",
    "Guard",
    "Items",
    "Listing",
    "Node",
    "NullWith",
    "PersonalData",
    "RateScope",
    "Reason",
    "Record",
    "RecordBatch",
    "Reportable",
    "Row",
    "Rule",
    "Rules",
    "Schedule",
    "Services",
    "Snapshot",
    "Standing",
    "StreamEvent",
    "Table",
    "Task",
    "UserError",
    "UserErrorCode",
    "Verdict",
    "Viewer",
    "after",
    "all_of",
    "allow",
    "any_of",
    "as_operator",
    "at_once",
    "bad_input",
    "by_id",
    "by_value",
    "cursors_of_owners",
    "delete_group",
    "entity",
    "erase_rows",
    "extends",
    "field",
    "forbidden",
    "given_facts",
    "global_id",
    "head_sql",
    "id_of",
    "in_pages",
    "input_type",
    "interface",
    "is_null",
    "is_set",
    "like",
    "line",
    "link",
    "linked",
    "lookup",
    "many",
    "mutation",
    "need",
    "need_one_of",
    "not_",
    "not_found",
    "number",
    "object_type",
    "old_id",
    "paged",
    "past",
    "per_minute",
    "picture",
    "record_kind",
    "records",
    "ref",
    "related",
    "requires",
    "root",
    "row_for",
    "row_rule",
    "rows_for",
    "run_with_services",
    "subject",
    "text",
    "through",
    "unavailable",
    "value",
    "value_for",
]
