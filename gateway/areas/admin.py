from core.areas import Area

AREA = Area(
    name="administration",
    always_on=True,
    types=["schema.admin"],
    queries=["schema.admin.queries:AdminQueries"],
    mutations=["schema.admin.mutations:MODULES"],
    subscriptions=["schema.admin.live:AdminSubscriptions"],
    added_fields=["schema.admin.queries:ViewerAdmin"],
    amendments=["schema.admin.amendments:AMENDMENTS"],
    rules=["permissions.admin:RULES"],
    tables=["datasources.admin.tables"],
    reportable=["resolvers.admin.reporting:REPORTABLE"],
    audit_actions=["datasources.admin.tables:AdminAction"],
    jobs=["resolvers.admin.jobs:JOBS"],
    routes=["gateway.routes.exports:ROUTES"],
    settings=["datasources.admin.settings:AdminSettings"],
    demo=["gateway.demo.admin:fill"],
)
