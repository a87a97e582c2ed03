import strawberry


@strawberry.type
class AdminSubscriptions:
    pass
