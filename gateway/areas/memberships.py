from core.areas import Area

AREA = Area(
    name="memberships",
    types=["schema.memberships", "schema.billing"],
    queries=["schema.memberships.queries:MembershipQueries"],
    mutations=["schema.memberships.mutations:MODULES"],
    subscriptions=["schema.memberships.live:MembershipSubscriptions"],
    added_fields=["schema.memberships.queries:ViewerMembership"],
    rules=["permissions.memberships:RULES"],
    tables=["datasources.memberships.tables", "datasources.billing.tables"],
    personal_data=["resolvers.memberships.personal:PERSONAL_DATA"],
    audit_actions=["datasources.memberships.tables:BillingAction"],
    records=["schema.memberships.records"],
    jobs=["resolvers.billing.jobs:JOBS"],
    routes=["gateway.routes.webhooks:ROUTES"],
    commands=["gateway.commands.memberships:COMMANDS"],
    settings=["datasources.memberships.settings:MembershipSettings"],
    secrets=["datasources.billing.portone.resealing:BILLING_KEY_SECRET"],
    checkups=["resolvers.billing.checkups:CHECKUPS"],
    demo=["gateway.demo.memberships:fill"],
)
