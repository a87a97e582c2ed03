from core.areas import Area

AREA = Area(
    name="spaces",
    types=["schema.spaces"],
    queries=["schema.spaces.queries:SpaceQueries"],
    mutations=["schema.spaces.mutations:MODULES"],
    subscriptions=["schema.spaces.live:SpaceSubscriptions"],
    added_fields=["schema.spaces.queries:ViewerSpaces", "schema.spaces.queries:ApiKeyQueries"],
    rules=["permissions.spaces:RULES"],
    hooks=["resolvers.spaces.overrides:AUDITED"],
    tables=["datasources.spaces.tables"],
    personal_data=["resolvers.spaces.personal:PERSONAL_DATA"],
    reportable=["resolvers.spaces.reporting:REPORTABLE"],
    records=["schema.spaces.records"],
    audit_actions=["datasources.spaces.tables:SpaceAuditAction"],
    demo=["gateway.demo.spaces:fill"],
)
