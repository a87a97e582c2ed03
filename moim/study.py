"""Cards and their catalogue, for extra areas."""

from datasources.study.cards.tables import CARDS
from datasources.study.cards.tables import Card as CardRow
from datasources.study.catalogue.tables import ITEMS
from datasources.study.catalogue.tables import StudyItem as StudyItemRow
from permissions.study.rules import StudyRule
from schema.study.cards import Card
from schema.study.items import StudyItem

__all__ = ["CARDS", "ITEMS", "Card", "CardRow", "StudyItem", "StudyItemRow", "StudyRule"]
