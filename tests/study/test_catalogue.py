from dataclasses import replace

import pytest

from datasources.sheets.problems import BadFile
from datasources.study.catalogue import data_set
from datasources.study.catalogue.tables import StudyItem
from datasources.study.words.entry import JlptLevel
from datasources.study.words.lists import by_column, read_words
from resolvers.study.catalogue.importing import plan_data_set, plan_list
from resolvers.study.catalogue.matching import Catalogue
from tests.study.helpers import learner, make_quiz
from tests.support.files import table, upload_table, workbook

ROWS = [
    ["단어", "읽기", "뜻", "급수"],
    ["食べる", "たべる", "먹다, (밥을, 약을) 들다", "N5"],
    ["一万", "いちまん", "10,000", "4급"],
]


async def search(client, text, more=""):
    query = f"query($text: String) {{ studyItems(text: $text {more}) {{ nodes {{ key }} }} }}"
    return [item["key"] for item in (await client.query(query, text=text))["nodes"]]


async def item(client, key, select):
    return await client.query(
        f"query($key: String!) {{ studyItem(key: $key) {{ {select} }} }}", key=key
    )


async def send_list(admin, data, **given):
    select = "report { language newCount updatedCount unchangedCount otherLevelCount }"
    return await admin.attempt(
        "importWords", select, fileId=await upload_table(admin, data), **given
    )


async def test_anyone_can_search_and_homographs_have_keys_of_their_own(moim):
    visitor = moim.visitor
    for text in ("食べる", "たべる", "タベル", "ﾀﾍﾞﾙ", "  To  EAT ", "eat"):
        assert (await search(visitor, text, "level: N5, kind: WORD"))[0] == "食べる", text
    assert await search(visitor, "国境") == ["国境", "国境:くにざかい"]
    assert await search(visitor, "いつも") == ["いつも", "いつも:2", "何時も"]
    assert await search(visitor, "%_'") == []
    assert (await search(visitor, None))[0] == (await search(visitor, "-"))[0] == "あさって"
    assert await item(visitor, "N5_K_0001", "text strokes reading") == {
        "text": "日",
        "strokes": 4,
        "reading": "ニチ",
    }
    assert await item(visitor, "九", "readings") == {"readings": ["きゅう", "く"]}
    assert await item(visitor, "あさって", "reading") == {"reading": "あさって"}
    assert "CC BY-SA" in await visitor.query("{ studyCredit }")
    page = 'query($after: String) { studyItems(text: "日", first: 2, after: $after) {'
    page += " edges { cursor node { key } } } }"
    first = (await visitor.query(page))["edges"]
    rest = (await visitor.query(page, after=first[-1]["cursor"]))["edges"]
    assert [edge["node"]["key"] for edge in first + rest] == (await search(visitor, "日"))[:4]


async def test_an_admin_adds_korean_meanings_and_new_words(moim):
    admin = await learner(moim, role="ADMIN")
    text = """word,reading,meaning,level,kind
        家賃,,집세,N2,\n鳥居,とりい,도리이,N1,\n天体,,천체,N1,\n与党,,여당,N1,
        勇,,용기,N2,한자\n推し活,おしかつ,덕질,N1,\n推し活,おしかつ,덕질,N1,"""
    dry = (await send_list(admin, text, dryRun=True)).value["report"]
    assert await search(admin, "덕질") == []
    assert (dry["language"], dry["newCount"], dry["updatedCount"]) == ("KO", 1, 5)
    assert (await send_list(admin, text)).value["report"] == dry
    assert (await send_list(admin, text)).value["report"]["unchangedCount"] == 6
    assert await search(admin, "덕질") == ["推し活"]
    both = "meanings ko: meanings(language: KO)"
    assert await item(admin, "家賃", both) == {"meanings": ["rent"], "ko": ["집세"]}
    assert await item(admin, "推し活", both) == {"meanings": ["덕질"], "ko": ["덕질"]}
    quiz = await make_quiz(admin, level="N1", language="KO", type="MEANING", questionCount=1)
    assert not any(choice.isascii() for choice in quiz["questions"][0]["choices"])

    for rows, cause in {
        "国境,,국경,N5,": "Row 3, word: This could be '国境' or '国境:くにざかい'",
        "国境,,국경,N5,家賃": "Row 3, key: '家賃' is not the key of '国境'",
        "ぴえん,,기쁨,N1,": "Row 3: Row 2 is the same word",
    }.items():
        failed = await send_list(admin, f"word,reading,meaning,level,key\nぴえん,,슬픔,N1,\n{rows}")
        (error,) = failed.value["userErrors"]
        assert (error["code"], error["message"][: len(cause)]) == ("BAD_FILE", cause)
    assert await search(admin, "ぴえん") == []


async def test_a_slow_file_holds_up_no_other_import(moim, monkeypatch):
    admin, fetch = await learner(moim, role="ADMIN"), moim.services.blobs.get
    text = "word,meaning,level\nとりま,일단,N1"

    async def slowly(*given):
        monkeypatch.undo()
        assert (await send_list(admin, text)).value["report"]["newCount"] == 1
        return await fetch(*given)

    monkeypatch.setattr(moim.services.blobs, "get", slowly)
    assert (await send_list(admin, text)).value["report"]["unchangedCount"] == 1


def test_keys_survive_a_reordered_data_set_and_an_admins_list():
    def apply(items, plan):
        return items | {columns["id"]: StudyItem(**columns) for columns in plan.writes}

    entries = [
        one for one in data_set.entries() if one.text in ("いつも", "国境", "日", "一", "南")
    ]
    own = "word,reading,meaning,level\n国境,くにざかい,a frontier,N1".encode()
    items = apply({}, plan_list(Catalogue([]), read_words(own), None))
    items = apply(items, plan_data_set(Catalogue(list(items.values())), entries))
    assert len({one.key for one in items.values()}) == len(entries)
    assert next(iter(items.values())).own_meanings == {"EN": ["a frontier"]}
    moved = [replace(one, level=JlptLevel.N2) if one.text == "南" else one for one in entries]
    for again in (entries[::-1], moved):
        assert plan_data_set(Catalogue(list(items.values())), again).writes == []


def test_a_list_reads_the_same_however_it_was_saved():
    for data in (
        table(ROWS),
        table(ROWS, "cp949"),
        table([["나의 단어장"], [], *ROWS], "utf-16", delimiter="\t"),
        workbook([*ROWS[:2], [*ROWS[2][:3], 4]]),
    ):
        assert [tuple(by_column(entry).values()) for entry in read_words(data)] == [
            ("食べる", ["たべる"], ["먹다", "(밥을, 약을) 들다"], "N5", "WORD", None),
            ("一万", ["いちまん"], ["10,000"], "N4", "WORD", None),
        ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("먹다,,食べる,N5,", "word: '먹다' has no kana or kanji"),
        ("?く,はたらく,일하다,N5,", "lost letters"),
        ("学校,がっこう,??,N5,", "meaning: '??' holds no meaning"),
        ("学校,gakkou,학교,N5,", "reading: 'gakkou' is not a reading in kana"),
        ("学校,,학교,N6,", "level: 'N6' is not a level"),
        ("学校,,학교,N5,kanji", "is not one kanji"),
        ("学校,,학교,,", "level: This cannot be blank"),
        ("学校,,학교,N5,ｋａｎｊｉ", "is not one kanji"),
        ("学校,,,N5,", "meaning: This cannot be blank"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(row, cause):
    with pytest.raises(BadFile) as caught:
        read_words(f"word,reading,meaning,level,kind\n{row}".encode())
    assert str(caught.value).startswith("Row 2, ")
    assert cause in str(caught.value)
