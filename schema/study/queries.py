from strawberry import ID

from datasources.accounts.tables import USERS
from datasources.study.quizzes.tables import QUIZZES
from datasources.study.shares import queries
from resolvers.study import learners
from resolvers.study.cards import sessions
from resolvers.study.catalogue import finding
from resolvers.study.shares import opening, shares
from schema.accounts.access import ACCOUNT
from schema.kit.directives import NOT_LIVE, PUBLIC, Cost, RateScope, per_minute
from schema.kit.extending import extends
from schema.kit.fields import related
from schema.kit.inputs import opaque, subject, text
from schema.kit.keys import CALLER
from schema.kit.relay import Connection, paged
from schema.kit.roots import lookup, root
from schema.study.access import OWNER_OR_ADMIN, ByShelf, item_key
from schema.study.items import StudyItem
from schema.study.learner import Learner
from schema.study.quizzes import Quiz
from schema.study.sessions import StudyAllowance
from schema.study.shares import Share, SharedContent


class _Search(ByShelf):
    text: str | None = text(
        "Part of a spelling, reading or meaning. Katakana finds hiragana too.", most=100, least=0
    )


class _Key:
    key: str = item_key()


class _User:
    user_id: ID = subject(USERS, "The user.")


class _Token:
    token: str = opaque("A share's token.")


class StudyQueries:
    study_items: Connection[StudyItem] = paged(
        finding.search,
        "The catalogue: whole matches first, then from N5, with words before kanji.",
        PUBLIC,
        Cost(weight=2_000),
        args=_Search,
    )
    study_item: StudyItem | None = root(
        finding.by_key, "A word or a kanji by its key.", PUBLIC, args=_Key
    )
    study_credit: str = root(
        finding.credit, "The credit that the catalogue's licence asks an app to show.", PUBLIC
    )
    learner: Learner | None = root(
        learners.of_user, "A user's cards and stats.", OWNER_OR_ADMIN, args=_User
    )
    quiz: Quiz | None = lookup(QUIZZES, "A quiz by its id.")
    shared: SharedContent | None = root(
        opening.view,
        "Opens a share, which counts one view for each request. A token that is unknown, expired,"
        " used up or deleted is NOT_FOUND.",
        PUBLIC,
        per_minute(opening.OPENS_A_MINUTE, RateScope.ADDRESS),
        NOT_LIVE,
        args=_Token,
    )
    share: Share | None = root(
        shares.by_token,
        "Finds a share for its creator or an admin, without counting a view.",
        ACCOUNT,
        args=_Token,
    )


@extends("Viewer")
class ViewerStudy:
    study: Learner | None = related(
        learners.of_viewers, "The viewer's cards, stats and quizzes.", ACCOUNT
    )
    study_allowance: StudyAllowance = related(
        sessions.allowance, "How many study sessions the viewer may start today."
    )
    shares: Connection[Share] | None = paged(
        queries.SHARES_OF_USER,
        "The viewer's shares, newest first, until 30 days after they expire.",
        ACCOUNT,
        by=CALLER,
    )
