from core.areas import Area

AREA = Area(
    name="study",
    needs=["memberships"],
    types=["schema.study"],
    queries=["schema.study.queries:StudyQueries"],
    mutations=["schema.study.mutations:MODULES"],
    added_fields=["schema.study.queries:ViewerStudy"],
    rules=["permissions.study:RULES"],
    tables=[
        "datasources.study.cards.tables",
        "datasources.study.catalogue.tables",
        "datasources.study.quizzes.tables",
        "datasources.study.shares.tables",
        "datasources.study.stats.tables",
    ],
    personal_data=["resolvers.study.personal:PERSONAL_DATA"],
    audit_actions=["datasources.study.tables:StudyAction"],
    records=["schema.study.records"],
    jobs=["resolvers.study.jobs:JOBS"],
    routes=["gateway.routes.shares:ROUTES"],
    commands=["gateway.commands.study:COMMANDS"],
    settings=["datasources.study.settings:StudySettings"],
    demo=["gateway.demo.study:fill"],
)
