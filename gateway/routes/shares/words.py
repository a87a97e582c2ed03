"""The page's own text."""

from calendar import month_abbr
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from datasources.study.shares.tables import ShareType
from datasources.study.words.entry import StudyItemKind


@dataclass(frozen=True)
class Words:
    language: str
    titles: Mapping[ShareType, str]
    kinds: Mapping[StudyItemKind, str]
    months: Sequence[str]
    streak: str
    longest: str
    reviews: str
    begun: str
    mature: str
    of_all: str
    score: str
    correct: str
    quizzes: str
    past_year: str
    recent: str
    by_level: str
    nothing_yet: str
    as_of: str
    cover_title: str
    cover_text: str
    open: str
    gone: str
    later: str


ENGLISH = Words(
    language="en",
    titles={
        ShareType.STATS: "JLPT study record",
        ShareType.QUIZ: "JLPT quiz result",
        ShareType.PROGRESS: "JLPT progress",
    },
    kinds={StudyItemKind.WORD: "words", StudyItemKind.KANJI: "kanji"},
    months=month_abbr[1:],
    streak="Day streak",
    longest="Best streak",
    reviews="Reviews",
    begun="Studied",
    mature="Mastered",
    of_all="Of all items",
    score="Score",
    correct="Correct",
    quizzes="Quizzes",
    past_year="The past year",
    recent="Latest quizzes",
    by_level="Studied at each level",
    nothing_yet="Nothing yet.",
    as_of="As of {}",
    cover_title="A study record was shared with you",
    cover_text="This link opens only a limited number of times.",
    open="Open it",
    gone="This link does not exist, or no longer opens.",
    later="This cannot be opened just now. Try again in a minute.",
)

KOREAN = Words(
    language="ko",
    titles={
        ShareType.STATS: "JLPT 학습 기록",
        ShareType.QUIZ: "JLPT 퀴즈 결과",
        ShareType.PROGRESS: "JLPT 학습 진도",
    },
    kinds={StudyItemKind.WORD: "단어", StudyItemKind.KANJI: "한자"},
    months=[f"{month}월" for month in range(1, 13)],
    streak="연속 학습일",
    longest="최장 연속일",
    reviews="복습 횟수",
    begun="학습한 카드",
    mature="익힌 카드",
    of_all="전체 진도",
    score="점수",
    correct="정답",
    quizzes="푼 퀴즈",
    past_year="지난 1년",
    recent="최근 퀴즈",
    by_level="급수별 진도",
    nothing_yet="아직 기록이 없어요.",
    as_of="{} 기준",
    cover_title="학습 기록이 도착했어요",
    cover_text="열어 볼 수 있는 횟수가 정해져 있는 링크예요.",
    open="열어 보기",
    gone="없는 링크이거나 더 이상 열 수 없는 링크예요.",
    later="지금은 열 수 없어요. 1분 뒤에 다시 시도해 주세요.",
)


def words_for(language: str) -> Words:
    return KOREAN if language == "ko" else ENGLISH
