from core.areas import Area

AREA = Area(
    name="places",
    types=["schema.places"],
    queries=["schema.places.queries:PlaceQueries"],
    mutations=["schema.places.mutations:MODULES"],
    subscriptions=["schema.places.events:GuideSubscriptions"],
    added_fields=["schema.places.queries:ViewerGuides"],
    rules=["permissions.places:RULES"],
    tables=["datasources.places.tables"],
    personal_data=["resolvers.places.personal:PERSONAL_DATA"],
    reportable=["resolvers.places.reporting:REPORTABLE"],
    records=["schema.places.records"],
    commands=["gateway.commands.places:COMMANDS"],
    demo=["gateway.demo.places:fill"],
)
