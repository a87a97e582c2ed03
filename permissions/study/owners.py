"""Everything here belongs to one user, whose id is its group."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from core.errors import Reason, forbidden, not_found
from datasources.accounts.tables import User
from datasources.conditions import any_of
from datasources.policies import Clause, need
from datasources.study.cards.tables import Card, CardReview, StudySession
from datasources.study.quizzes.tables import Quiz, QuizItemStats, QuizQuestion
from datasources.study.shares.tables import Share
from permissions.row_rules import VIEWER, row_rule
from permissions.rule import Checks
from permissions.study.rules import StudyRule


@dataclass(frozen=True, slots=True)
class Learner:
    """A user, who need not have studied yet."""

    id: UUID

    @property
    def group_id(self) -> UUID:
        return self.id


def _owner_or_admin(thing: Any) -> list[Clause]:
    return [need(any_of(VIEWER.admin, thing.group_id == VIEWER.user_id), not_found())]


def _owner(thing: Any) -> list[Clause]:
    own = need(
        thing.group_id == VIEWER.user_id,
        forbidden(Reason("NOT_YOURS", "This is for its owner alone.")),
    )
    return [*_owner_or_admin(thing), own]


_ADMINS_READ = (User, Learner, Card, CardReview, StudySession, Share)

CHECKS: Checks = {
    StudyRule.STUDY_OWNER: row_rule(_owner, *_ADMINS_READ, Quiz, QuizQuestion, QuizItemStats),
    StudyRule.STUDY_OWNER_OR_ADMIN: row_rule(_owner_or_admin, *_ADMINS_READ),
}
