from strawberry import ID

from datasources.writings.language.html import CONTENT_LENGTH
from datasources.writings.tables.topics import TOPICS
from datasources.writings.tables.writings import WRITINGS
from resolvers.writings.work import writings
from resolvers.writings.work.writings import TITLE_LENGTH
from schema.kit.directives import RateScope, per_minute
from schema.kit.fields import field, id_of
from schema.kit.inputs import line, many, number, ref, subject, text, value
from schema.kit.roots import mutation
from schema.writings.access import AUTHOR, WRITER
from schema.writings.distortion import MOST_AREAS, DistortionAreaInput
from schema.writings.writing import Writing

_AREAS = "All the moving parts of its picture."
_MOST_VERSION = 2**31 - 1


@mutation(writings.create, WRITER, per_minute(120, RateScope.CALLER))
class CreateWriting:
    """Starts a draft. A title or content that is left out comes from the topic's template."""

    class Input:
        title: str | None = line("Plain text.", most=TITLE_LENGTH, least=0)
        content: str | None = text("HTML, which is cleaned.", most=CONTENT_LENGTH, least=0)
        topic_id: ID | None = ref(TOPICS, "An active topic.")
        distortion_areas: list[DistortionAreaInput] | None = many(value(_AREAS), most=MOST_AREAS)

    class Payload:
        writing: Writing | None = field("The draft.")


@mutation(writings.update, AUTHOR, per_minute(240, RateScope.CALLER))
class UpdateWriting:
    """Saves a writing. A field left out stays. A changed text is analysed again."""

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")
        version: int = number("The version edited. Any but the newest: CONFLICT.", 1, _MOST_VERSION)
        title: str | None = line("Plain text.", most=TITLE_LENGTH, least=0, clearable=False)
        content: str | None = text(
            "HTML, which is cleaned.", most=CONTENT_LENGTH, least=0, clearable=False
        )
        topic_id: ID | None = ref(TOPICS, "An active topic, for a draft.", any_group=True)
        distortion_areas: list[DistortionAreaInput] | None = many(value(_AREAS), most=MOST_AREAS)

    class Payload:
        writing: Writing | None = field("The writing, with its new version.")


@mutation(writings.publish, AUTHOR)
class PublishWriting:
    """Publishes a writing. On a team topic, that hands it in. It earns experience once."""

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")
        version: int | None = number("If given, any but the newest: CONFLICT.", 1, _MOST_VERSION)

    class Payload:
        writing: Writing | None = field("The published writing.")


@mutation(writings.unpublish, AUTHOR)
class UnpublishWriting:
    """Makes a writing a draft again."""

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")

    class Payload:
        writing: Writing | None = field("The draft.")


@mutation(writings.delete, AUTHOR)
class DeleteWriting:
    """Deletes a writing for good, with its comments, hints and picture."""

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")

    class Payload:
        deleted_writing_id: ID | None = id_of(WRITINGS, "Its id.", "deleted_writing_id")
