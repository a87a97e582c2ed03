from typing import Any

from sqlalchemy import Index, Text, UniqueConstraint
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import Field

from datasources.study.words.entry import JlptLevel, MeaningLanguage, StudyItemKind
from datasources.study.words.japanese import KANA_ONLY
from datasources.table import Row, Table


class StudyItem(Row, table=True):
    """Is never deleted and never changes shelf, so a shelf's positions run from 1 to its size."""

    __tablename__ = "study_items"
    __table_args__ = (
        UniqueConstraint("level", "kind", "position"),
        Index("ix_study_items_terms", "terms", postgresql_using="gin"),
    )

    key: str = Field(unique=True)
    level: JlptLevel = Field(sa_type=Text)
    kind: StudyItemKind = Field(sa_type=Text)
    position: int
    text: str
    readings: list[str] = Field(sa_type=ARRAY(Text))
    set_meanings: list[str] = Field(sa_type=ARRAY(Text))
    """From the data set, in English."""
    own_meanings: dict[str, list[str]] = Field(sa_type=JSONB)
    """From admins' lists, by language. Kept apart, so that neither import undoes the other."""
    details: dict[str, Any] = Field(sa_type=JSONB)
    search_text: str
    terms: list[str] = Field(sa_type=ARRAY(Text))
    """Its spellings and the stems of its meanings. Items that share one may be confused."""

    @property
    def reading(self) -> str | None:
        if self.readings:
            return self.readings[0]
        return self.text if KANA_ONLY.fullmatch(self.text) else None

    def meanings_in(self, language: MeaningLanguage) -> list[str]:
        from_set = self.set_meanings if language is MeaningLanguage.EN else []
        return self.own_meanings.get(language, from_set)


ITEMS = Table(StudyItem)
