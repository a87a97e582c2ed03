"""Private bookmarks of places, as an extra area of Moim."""

from pathlib import Path

import moim
from moim.places import ReviewPosted
from moim_bookmarks import resolvers, schema, tables

AREA = moim.Area(
    name="bookmarks",
    needs=["places"],
    types=[schema.Bookmark],
    mutations=[schema.AddBookmark, schema.RemoveBookmark],
    added_fields=[schema.ViewerBookmarks, schema.PlaceBookmarks],
    rules=[schema.RULES],
    hooks=[moim.Guard("deletePlace", resolvers.keep_popular_place)],
    access_matrix=Path(__file__).with_name("matrix.toml"),
    locales=Path(__file__).with_name("locales"),
    tables=[tables.BOOKMARKS],
    migrations=Path(__file__).with_name("migrations"),
    personal_data=[moim.PersonalData("bookmarks", resolvers.export, resolvers.erase)],
    jobs=[moim.EventHandler("bookmarks-note-review", ReviewPosted, resolvers.note_review)],
    settings=[resolvers.BookmarkSettings],
    demo=[resolvers.fill_demo],
)
