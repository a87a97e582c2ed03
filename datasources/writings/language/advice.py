"""Suggestions and hints that need no model service."""

from collections.abc import Sequence

from datasources.writings.language.findings import FULL_MARKS, Findings

MOST_HINTS = 3

# Each is in English, then in Korean.
_FOR_ASPECT = {
    "sensory": (
        "What did you see, hear, smell, taste or touch? Add one of them.",
        "무엇이 보이고 들렸나요? 냄새, 맛, 만진 느낌도 하나 넣어 보세요.",
    ),
    "emotion": (
        "How did you feel just then? Put the feeling into words.",
        "그때 마음이 어땠나요? 기분을 나타내는 말을 써 보세요.",
    ),
    "dialogue": (
        "What did someone say? Write their words in quotation marks.",
        "누가 무슨 말을 했나요? 큰따옴표 안에 그대로 적어 보세요.",
    ),
    "onomatopoeia": (
        "Try a word that sounds like what happened, such as splash or thud.",
        "'풍덩', '살금살금'처럼 소리나 모양을 흉내 내는 말을 넣어 보세요.",
    ),
}
_GENERAL = (
    ("When and where did it happen, and who was there?", "언제, 어디에서, 누구와 있었던 일인가요?"),
    ("What happened next?", "그다음에는 어떤 일이 일어났나요?"),
    (
        "Which moment do you remember best, and why?",
        "가장 기억에 남는 순간과 그 까닭은 무엇인가요?",
    ),
)
_KEYWORD = ("Could you use the word '{}'?", "이 낱말을 넣어 볼까요? '{}'")


def suggestions(findings: Findings, korean: bool) -> list[str]:
    """One for each aspect below half marks, weakest first."""
    shares = {name: getattr(findings, name) / most for name, most in FULL_MARKS.items()}
    weak = sorted((name for name in shares if shares[name] < 0.5), key=shares.__getitem__)
    return [_FOR_ASPECT[name][korean] for name in weak]


def hints(
    text: str,
    prompts: Sequence[str],
    keywords: Sequence[str],
    suggested: Sequence[str],
    turn: int,
    korean: bool,
) -> list[str]:
    """One each from the topic's prompts, the analysis and unused keywords. Each turn moves on."""
    unused = [
        _KEYWORD[korean].format(word) for word in keywords if word.lower() not in text.lower()
    ]
    general = [pair[korean] for pair in _GENERAL]
    sources = [source for source in (prompts, suggested, unused, general) if source]
    return [source[turn % len(source)] for source in sources[:MOST_HINTS]]
