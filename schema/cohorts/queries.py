import strawberry


@strawberry.type
class CohortQueries:
    pass


@strawberry.type
class ViewerCohort:
    pass
