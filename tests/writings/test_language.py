"""The offline analyser. The sentences and their labels are model-written."""

from pathlib import Path

import pytest

from datasources.writings.language import offline
from datasources.writings.language.names import MASK, Names
from tests.support.manual import page

WRONG = {
    "나는 강아지를 좋와해요.": ("좋와해요", "좋아해요"),
    "복도에서 뛰면 안되요.": ("안되요", "안 돼요"),
    "숙제를 햇다.": ("햇다", "했다"),
    "놀이공원이 재미잇었다.": ("재미잇었다", "재미있었다"),
    "정말 재미잇엇다.": ("재미잇엇다", "재미있었다"),
    "할머니 댁에 갓다.": ("갓다", "갔다"),
    "라면을 먹엇어요.": ("먹엇어요", "먹었어요"),
    "영화를 봣는데 길었다.": ("봣는데", "봤는데"),
    "내일은 일찍 일어나겟다.": ("일어나겟다", "일어나겠다"),
    "고양이가 집에 잇다.": ("잇다", "있다"),
    "반장이 됬다.": ("됬다", "됐다"),
    "나 이제 어떻해.": ("어떻해", "어떡해"),
    "몇일 동안 아팠다.": ("몇일", "며칠"),
    "내가 도와줄께.": ("도와줄께", "도와줄게"),
    "숙제를 않했다.": ("않했다", "안 했다"),
    "오랫만에 만났다.": ("오랫만에", "오랜만에"),
    "참 희안한 일이다.": ("희안한", "희한한"),
    "Becuase it rained, we stayed.": ("Becuase", "Because"),
    "We goed home.": ("goed", "went"),
}
RIGHT = [
    "신발을 벗고 손을 씻었다.",
    "동생이 내 것을 빼앗고 웃었다.",
    "이 옷이 그것보다 낫다.",
    "햇살이 따뜻하고 햇빛이 밝다.",
    "버섯을 다섯 개 먹고 인터넷을 했다.",
    "라켓을 들고 맛을 보았다.",
    "할아버지가 갓을 쓰셨다.",
    "두 점을 잇는 선을 그었다.",
    "뛰면 안 돼요. 그래도 되고 안 해도 된다.",
    "할머니 주머니 속에 돼지고기는 없다.",
    "꽃향기가 방에 배게 두었다.",
    "살이 찌게 생겼다.",
    "돼지는 꿀꿀 운다.",
    "나는 우표를 모읍니다.",
    "김햇살과 박됨이, 최서읏이 왔다.",
    "김희안은 가마니 위에 앉았다.",
    "My friend Thay met Siobhan and Wen.",
]


def analyse(text, names=()):
    return offline.analyse(text, Names(names))[0]


def test_common_misspellings_are_caught():
    found = {
        text: [(error.original, error.correction) for error in analyse(text).spelling_errors]
        for text in WRONG
    }
    assert found == {text: [pair] for text, pair in WRONG.items()}


def test_right_words_and_names_are_left_alone():
    assert [error.original for text in RIGHT for error in analyse(text).spelling_errors] == []
    assert len(analyse("Wen and 조은 왔다.").spelling_errors) == 2
    assert analyse("Wen and 조은 왔다.", ["Li Wen", "박조은"]).spelling_errors == []


@pytest.mark.parametrize(
    ("text", "field", "words"),
    [
        ("얼음이 차가웠어요. 또 차가웟어요.", "sensory_words", ["차갑다"]),
        ("빨간 사과가 달콤했고 냄새도 좋았다.", "sensory_words", ["빨갛다", "달콤하다", "냄새"]),
        ("화가 났지만 나중에는 기뻤고 신났다.", "emotion_words", ["화나다", "기쁘다", "신나다"]),
        ("사랑이가 학교에 왔다.", "emotion_words", []),
        ("쿵 하더니 빨리빨리 데굴데굴 굴렀다.", "onomatopoeia_words", ["쿵", "데굴데굴"]),
        ('엄마가 “밥 먹자” 하셨다. "네!" ""', "dialogue_lines", ["밥 먹자", "네!"]),
        ("The coldest wind whispered softly.", "sensory_words", ["cold", "whisper", "soft"]),
        ("I was happier, but Joy worried.", "emotion_words", ["happy", "worry"]),
        ("It popped and splashes.", "onomatopoeia_words", ["pop", "splash"]),
    ],
)
def test_words_are_found_by_their_dictionary_form(text, field, words):
    assert getattr(analyse(text), field) == words


def test_marks_are_fractional_and_stop_at_their_maximum():
    plain = analyse("학교에 갔다.")
    assert (plain.score, len(plain.suggestions)) == (0, 4)
    some = analyse('눈이 차가워서 슬펐다. "엉엉"')
    assert (some.sensory, some.emotion, some.dialogue, some.onomatopoeia) == (0.8, 0.7, 1, 0.7)
    assert some.score == 32
    rich = analyse(
        'red loud smelly sweet cold soft, happy sad angry, bang pop buzz, "a" "b" "c" "d"'
    )
    assert (rich.score, rich.suggestions) == (100, [])


def test_names_are_found_in_the_forms_that_children_use():
    for name, written, masked in (
        ("정민준A", "민준이와 정민준", "_이와 _"),
        ("남궁하린", "하린아!", "_아!"),
        ("Olivia Park", "OLIVIA랑 olivia's parking", "_랑 _'s parking"),
        ("さくら", "さくらちゃん", "_ちゃん"),
        ("김 하 린", "김하린과 하린이", "_과 _이"),
        ("하\u200b린", "하린", "_"),
        ("이준", "준이가 준 선물. 준아, 준비해!", "_이가 준 선물. _아, 준비해!"),
        ("유나", "유나는 나이가 많다", "_는 나이가 많다"),
        ("山田太郎", "太郎くんと山田さん", "_くんと_さん"),
        ("山田ハルト", "はるとくん", "_くん"),
        ("José Nguyen", "Jose, Nguyễn, Joseph", "_, _, Joseph"),
        ("ＭｉａLopez B", "Mia Lopez, plan B", "_ _, plan B"),
    ):
        assert Names([name]).masked(written).replace(MASK, "_") == masked


def test_the_share_of_other_misspellings_that_the_docs_state():
    """Fitting the lists to these sentences would make the figure meaningless."""
    lines = (Path(__file__).parent / "samples/misspellings.tsv").read_text("utf-8").splitlines()
    caught = 0
    for text, *wanted in (line.split("\t") for line in lines):
        found = [[error.original, error.correction] for error in analyse(text).spelling_errors]
        assert found in ([], [wanted])
        caught += bool(found)
    assert f"{caught} of {len(lines)} put right" in page("writing-analysis")
