import strawberry


@strawberry.type
class CohortSubscriptions:
    pass
