import strawberry


@strawberry.type
class AdminQueries:
    pass


@strawberry.type
class ViewerAdmin:
    pass
