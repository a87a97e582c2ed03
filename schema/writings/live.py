import strawberry


@strawberry.type
class WritingSubscriptions:
    pass
