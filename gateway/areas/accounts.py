from core.areas import Area

AREA = Area(
    name="accounts",
    always_on=True,
    types=["schema.accounts"],
    queries=["schema.accounts.types:AccountQueries"],
    mutations=["schema.accounts.mutations"],
    added_fields=["schema.accounts.types:ViewerAccount"],
    rules=["permissions.accounts:RULES"],
    tables=["datasources.accounts.tables"],
    routes=["gateway.routes.browser_sign_in:ROUTES"],
    commands=["gateway.commands.accounts:COMMANDS"],
    demo=["gateway.demo.accounts:fill"],
)
