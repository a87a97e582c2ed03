from core.areas import Area

AREA = Area(
    name="writings",
    types=["schema.writings"],
    queries=["schema.writings.queries:WritingQueries"],
    mutations=["schema.writings.mutations:MODULES"],
    subscriptions=["schema.writings.live:WritingSubscriptions"],
    added_fields=["schema.writings.queries:ViewerWriting"],
    rules=["permissions.writings:RULES"],
    tables=["datasources.writings.tables"],
    personal_data=["resolvers.writings.personal:PERSONAL_DATA"],
    reportable=["resolvers.writings.reporting:REPORTABLE"],
    audit_actions=["datasources.writings.tables:WritingAuditAction"],
    records=["schema.writings.records"],
    jobs=["resolvers.writings.jobs:JOBS"],
    routes=["gateway.routes.stickers:ROUTES"],
    settings=["datasources.writings.settings:WritingSettings"],
    demo=["gateway.demo.writings:fill"],
)
