"""Everything here belongs to one user, whose id is its group."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from core.errors import forbidden, not_found
from datasources.accounts.tables import User
from datasources.study.cards.tables import Card, CardReview, StudySession
from datasources.study.quizzes.tables import Quiz, QuizItemStats, QuizQuestion
from datasources.study.shares.tables import Share
from permissions.rule import Checks, Verdict, at_once
from permissions.study.rules import StudyRule
from permissions.viewer import Viewer


@dataclass(frozen=True, slots=True)
class Learner:
    """A user, who need not have studied yet."""

    id: UUID

    @property
    def group_id(self) -> UUID:
        return self.id


def owner_or_admin(viewer: Viewer, thing: Any) -> Verdict:
    return None if viewer.admin else _owner(viewer, thing)


def _owner(viewer: Viewer, thing: Any) -> Verdict:
    if thing.group_id == viewer.user_id and viewer.scope_id is None:
        return None
    return forbidden("This is for its owner alone.") if viewer.admin else not_found()


_ADMINS_READ = (User, Learner, Card, CardReview, StudySession, Share)

CHECKS: Checks = {
    StudyRule.STUDY_OWNER: at_once(_owner, *_ADMINS_READ, Quiz, QuizQuestion, QuizItemStats),
    StudyRule.STUDY_OWNER_OR_ADMIN: at_once(owner_or_admin, *_ADMINS_READ),
}
