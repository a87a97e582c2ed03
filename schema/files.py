"""Uploaded pictures."""

from typing import Any

from strawberry import ID

from datasources.files.public import PUBLIC_FILES, make_public
from datasources.files.tables import FILES
from datasources.table import Table
from resolvers.files import links
from schema.kit.fields import field, id_of, link, object_type, related


@object_type()
class Image:
    """A picture in WebP. It is no Node: only the field that owns it gives its addresses."""

    id: ID = id_of(FILES, "The upload's id, with which its uploader can attach it again.", "id")
    url: str = related(
        links.urls,
        "An address that needs no token. That of an avatar or a logo is stable."
        " Any other is signed, and by default works for 5 to 10 minutes.",
    )
    thumbnail_url: str = related(links.thumbnail_urls, "The same, at most 400 pixels a side.")
    # Only a document has no size, and no field shows one.
    width: int = field("Its width in pixels.", never_null=True)
    height: int = field("Its height in pixels.", never_null=True)


def public_image(table: Table[Any], column: str, description: str) -> Any:
    """An avatar or a logo. Its address opens for anyone, until `column` no longer holds it."""
    make_public(table, column)
    return link(PUBLIC_FILES, column, description)
