from strawberry import ID

from datasources.writings.tables.learning import (
    LESSONS,
    STICKERS,
    StickerCategory,
    StickerConditionKind,
    StickerRarity,
)
from datasources.writings.tables.teams import STUDENTS
from resolvers.writings.progress import authoring, stickers
from schema.accounts.access import ADMIN
from schema.kit.fields import field
from schema.kit.inputs import input_type, line, number, ref, subject, text, upload, value
from schema.kit.roots import mutation
from schema.writings.access import OWNER
from schema.writings.sticker import Sticker
from schema.writings.student import Student


@input_type
class StickerConditionInput:
    """What unlocks a sticker."""

    kind: StickerConditionKind = value("What is looked at.")
    threshold: int | None = number("For WRITING_COUNT, LEVEL and STREAK.", 1, 10_000)
    lesson_id: ID | None = ref(LESSONS, "For LESSON.", any_group=True)


@mutation(authoring.create_sticker, ADMIN)
class CreateSticker:
    """Adds a sticker. Students who meet its condition already get it at their next activity."""

    class Input:
        name: str = line("Its name.", most=100)
        description: str = text("What it is for.", most=500)
        image_id: ID = upload("Its picture.")
        category: StickerCategory = value("What kind of thing it rewards.")
        rarity: StickerRarity = value("How hard it is to get.")
        condition: StickerConditionInput = value("What unlocks it.")
        is_active: bool = value("Whether it is granted.", default=True)

    class Payload:
        sticker: Sticker | None = field("The new sticker.")


@mutation(authoring.update_sticker, ADMIN)
class UpdateSticker:
    """Changes a sticker. A field left out stays. Whoever has it keeps it."""

    class Input:
        sticker_id: ID = subject(STICKERS, "The sticker.")
        name: str | None = line("Its name.", most=100, clearable=False)
        description: str | None = text("What it is for.", most=500, clearable=False)
        image_id: ID | None = upload("Its picture. Null gives a starter sticker its own back.")
        category: StickerCategory | None = value("What kind of thing it rewards.", clearable=False)
        rarity: StickerRarity | None = value("How hard it is to get.", clearable=False)
        condition: StickerConditionInput | None = value("What unlocks it.", clearable=False)
        is_active: bool | None = value("Whether it is granted.", clearable=False)

    class Payload:
        sticker: Sticker | None = field("The sticker after the change.")


@mutation(stickers.award, OWNER)
class AwardSticker:
    """Gives a student a MANUAL sticker, once."""

    class Input:
        student_id: ID = subject(STUDENTS, "The student.")
        sticker_id: ID = ref(STICKERS, "The sticker.", any_group=True)

    class Payload:
        student: Student | None = field("The student.")
