import strawberry


@strawberry.type
class WritingQueries:
    pass


@strawberry.type
class ViewerWriting:
    pass
