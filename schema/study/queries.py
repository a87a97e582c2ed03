import strawberry


@strawberry.type
class StudyQueries:
    pass


@strawberry.type
class ViewerStudy:
    pass
