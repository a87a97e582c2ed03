from pydantic import BaseModel, Field, PositiveInt


class StudySettings(BaseModel):
    """The settings of cards, quizzes, stats and shares."""

    study_session_cards: PositiveInt = 100
    study_session_minutes: int = Field(default=120, ge=1, le=24 * 60)
