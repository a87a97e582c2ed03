"""Comments, hints and pictures."""

from strawberry import ID

from datasources.writings.tables.writings import COMMENTS, WRITINGS
from permissions.writings.rules import WritingRule
from resolvers.writings.analysis import hints, pictures
from resolvers.writings.work import comments
from schema.kit.directives import per_minute, requires
from schema.kit.fields import field, id_of
from schema.kit.inputs import subject, text
from schema.kit.roots import mutation
from schema.writings.access import AUTHOR
from schema.writings.analysis import WritingHint, WritingPicture
from schema.writings.writing import WritingComment


@mutation(comments.add, requires(WritingRule.WRITING_COMMENTER), per_minute(60))
class AddWritingComment:
    """Comments on a writing that was published on a team topic."""

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")
        body: str = text("Plain text.", most=2_000)

    class Payload:
        comment: WritingComment | None = field("The new comment.")


@mutation(comments.remove, requires(WritingRule.WRITING_COMMENT_REMOVER))
class RemoveWritingComment:
    """Deletes a comment for good."""

    class Input:
        comment_id: ID = subject(COMMENTS, "The comment.")

    class Payload:
        removed_comment_id: ID | None = id_of(COMMENTS, "Its id.", "removed_comment_id")


@mutation(hints.request, AUTHOR, per_minute(30))
class RequestWritingHint:
    """Asks for help with a writing as it was last saved.

    With a text model set up, the hint is PENDING and arrives on `studentEvents`, under a daily
    quota. Without one it is READY at once, from the topic and the analysis.
    """

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")
        question: str | None = text("What the child wants help with.", most=500)

    class Payload:
        hint: WritingHint | None = field("The new entry of `Writing.hints`.")


@mutation(pictures.request, AUTHOR, per_minute(30))
class RequestWritingPicture:
    """Asks for a picture of a writing, under a daily quota. It arrives on `studentEvents`.

    UNAVAILABLE unless an image model is set up. While one is PENDING, this gives that one.
    """

    class Input:
        writing_id: ID = subject(WRITINGS, "The writing.")

    class Payload:
        picture: WritingPicture | None = field("The request.")
