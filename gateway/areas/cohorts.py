from core.areas import Area

AREA = Area(
    name="cohorts",
    types=["schema.cohorts"],
    queries=["schema.cohorts.queries:CohortQueries"],
    mutations=["schema.cohorts.mutations:MODULES"],
    subscriptions=["schema.cohorts.live:CohortSubscriptions"],
    added_fields=["schema.cohorts.queries:ViewerCohort"],
    rules=["permissions.cohorts:RULES"],
    tables=["datasources.cohorts.tables"],
    personal_data=["resolvers.cohorts.personal:PERSONAL_DATA"],
    reportable=["resolvers.cohorts.reporting:REPORTABLE"],
    audit_actions=["datasources.cohorts.choices:CohortAction"],
    records=["schema.cohorts.records"],
    jobs=["resolvers.cohorts.jobs:JOBS"],
    commands=["gateway.commands.cohorts:COMMANDS"],
    settings=["datasources.cohorts.settings:CohortSettings"],
    checkups=["datasources.cohorts.checkups:check_kakao"],
    demo=["gateway.demo.cohorts:fill"],
)
