import strawberry


@strawberry.type
class MembershipSubscriptions:
    pass
