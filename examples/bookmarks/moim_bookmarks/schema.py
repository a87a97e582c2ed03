from datetime import datetime

import moim
from moim import ID, Connection, field, requires
from moim.accounts import AccountRule
from moim.places import PLACES, Place
from moim_bookmarks import resolvers, tables
from moim_bookmarks.tables import BOOKMARKS


class BookmarkRule(moim.Rule):
    BOOKMARK_MAKER = "BOOKMARK_MAKER", "The account that made the bookmark."


def _maker(bookmark: tables.Bookmark) -> list[moim.Clause]:
    return [moim.need(bookmark.user_id == moim.VIEWER.user_id, moim.not_found())]


RULES = moim.Rules({BookmarkRule.BOOKMARK_MAKER: moim.row_rule(_maker, tables.Bookmark)})
ACCOUNT, MAKER = requires(AccountRule.ACCOUNT), requires(BookmarkRule.BOOKMARK_MAKER)


@moim.entity(BOOKMARKS, MAKER)
class Bookmark(moim.Node):
    """A place that someone wants to come back to."""

    place: Place | None = moim.link(PLACES, "place_id", "The place.")
    created_at: datetime = field("When it was made.")
    reviewed_at: datetime | None = field("When its maker then reviewed the place.")


@moim.extends("Viewer")
class ViewerBookmarks:
    bookmarks: Connection[Bookmark] | None = moim.paged(
        tables.OF_USER, "The viewer's bookmarks, newest first.", ACCOUNT, by="user_id"
    )


@moim.extends("Place")
class PlaceBookmarks:
    is_bookmarked: bool = moim.related(resolvers.are_bookmarked, "Whether the viewer has one.")


@moim.mutation(resolvers.add, ACCOUNT)
class AddBookmark:
    """Bookmarks a place. Doing it again gives the same bookmark."""

    class Input:
        place_id: ID = moim.ref(PLACES, "A place that the viewer can see.")

    class Payload:
        bookmark: Bookmark | None = field("The bookmark.")


@moim.mutation(resolvers.remove, MAKER)
class RemoveBookmark:
    """Removes one of the viewer's bookmarks."""

    class Input:
        bookmark_id: ID = moim.subject(BOOKMARKS, "The bookmark.")

    class Payload:
        removed_id: ID | None = moim.id_of(BOOKMARKS, "Its id.", "removed_id")
