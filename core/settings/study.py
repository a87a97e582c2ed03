from pydantic import BaseModel


class StudySettings(BaseModel):
    """The settings of cards, quizzes, stats and shares."""
