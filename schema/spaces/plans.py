from schema.kit.cache_ids import by_value
from schema.kit.fields import field, object_type


@object_type(cache_key=by_value)
class PlanUsage:
    """How much of their plan someone uses."""

    owned_spaces: int = field("How many spaces they own.")
    can_create_space: bool = field("Whether the plan has room for another.")
