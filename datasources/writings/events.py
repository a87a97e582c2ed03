"""The durable events of a student's stream, and of a team's, which its owner reads."""

from uuid import UUID

from datasources.outbox import Event


class AboutWriting(Event):
    writing_id: UUID


class WritingAnalysed(AboutWriting):
    text_hash: str


class WritingPublished(AboutWriting):
    pass


class WritingCommented(AboutWriting):
    comment_id: UUID


class WritingHintFinished(AboutWriting):
    hint_id: UUID


class WritingPictureFinished(AboutWriting):
    picture_id: UUID


class StickerUnlocked(Event):
    sticker_id: UUID


class StudentJoined(Event):
    student_id: UUID
