import strawberry


@strawberry.type
class MembershipQueries:
    pass


@strawberry.type
class ViewerMembership:
    pass
