"""The made-up people of the demo's cohorts, and what they wrote."""

from typing import NamedTuple


class Reader(NamedTuple):
    name: str
    role: str
    mbti: str
    job: str
    genres: list[str]
    interests: list[str]
    book: dict[str, str]
    answer: str | None = None
    reviews: tuple[str, ...] = ()


QUESTIONS = (
    "오늘 읽으며 떠오른 사람은 누구인가요?",
    "Which thought from today's pages stayed with you?",
    "책을 덮고 나서 해 보고 싶어진 일이 있나요?",
)
_PRINCE = {"title": "어린 왕자", "author": "앙투안 드 생텍쥐페리"}
_COSMOS = {"title": "코스모스", "author": "칼 세이건"}
_PRIDE = {"title": "Pride and Prejudice", "author": "Jane Austen"}
_POEMS = {"title": "하늘과 바람과 별과 시", "author": "윤동주"}

READERS = (
    Reader("한지민", "ADMIN", "ENFJ", "서점 운영", ["에세이"], ["전시"], _POEMS),
    Reader(
        *("테스트 계정", "GHOST", "ISTJ", "QA", [], [], _PRINCE, None),
        ("화면을 확인하려고 쓴 글입니다. 고스트의 글은 통계와 매칭 어디에도 들어가지 않습니다.",),
    ),
    Reader(
        *("오민아", "PARTICIPANT", "INFP", "편집자", ["소설", "시"], ["산책"], _PRINCE),
        "오래 연락하지 못한 친구가 생각나서 편지를 쓰고 싶어졌어요.",
        (
            "어릴 때는 지루했던 여우 이야기가 이제는 관계에 들이는 시간에 관한 이야기로 읽힌다.",
            "별마다 혼자 사는 어른들이 우습다가도, 출근길의 내 모습 같아서 마음이 서늘해졌다.",
        ),
    ),
    Reader(
        *("Daniel Reyes", "PARTICIPANT", "ENTP", "Teacher", ["Classics"], ["Cycling"], _PRIDE),
        "My sister, who also trusts her first impressions too much.",
        (
            "I expected a slow romance and found a comedy about money and bad manners instead.",
            "The letter changes every earlier chapter. I went back to see what I had missed.",
        ),
    ),
    Reader(
        *("서준호", "PARTICIPANT", "INTJ", "개발자", ["과학"], ["천문", "등산"], _COSMOS),
        "아버지와 망원경으로 토성을 보던 밤이 떠올랐습니다.",
        (
            "그림자의 길이만으로 지구의 둘레를 잰 대목에서, 도구보다 질문이 먼저라는 걸 배웠다.",
            "우주의 시간을 생각하니 이번 주 내내 붙잡고 있던 걱정이 조금은 작아 보이기 시작했다.",
        ),
    ),
    Reader(
        *("배수빈", "PARTICIPANT", "ISFJ", "간호사", ["시", "에세이"], ["산책"], _POEMS),
        "고향 친구에게 오랜만에 편지를 쓰고 싶어졌어요.",
        (
            "야간 근무를 마치고 한 편씩 소리 내어 읽었다. 짧은 시인데도 하루 종일 마음에 남는다.",
            "부끄러움을 이렇게 맑게 쓸 수 있다니. 마음에 드는 구절을 수첩에 천천히 옮겨 적었다.",
        ),
    ),
    Reader(
        *("임태오", "PARTICIPANT", "ESTP", "요리사", ["과학", "역사"], ["등산"], _COSMOS),
        "주말에 산에 올라가 별을 보고 싶습니다.",
        ("두꺼워서 겁이 났는데, 과학자들이 틀리고 다시 고치는 이야기라 생각보다 잘 넘어간다.",),
    ),
)
STRANGER = Reader("Hannah Weiss", "PARTICIPANT", "ENFP", "Designer", ["Classics"], [], _PRIDE)
