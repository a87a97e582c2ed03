"""Uploaded pictures."""

from strawberry import ID

from datasources.files.tables import FILES
from resolvers.files import links
from schema.kit.fields import field, id_of, object_type, related


@object_type()
class Image:
    """A picture in WebP. It is no Node: only the field that owns it gives its addresses."""

    id: ID = id_of(FILES, "The upload's id, with which its uploader can attach it again.", "id")
    url: str = related(links.urls, "A signed address that works for 5 to 10 minutes.")
    thumbnail_url: str = related(links.thumbnail_urls, "The same, at most 400 pixels a side.")
    # Only a document has no size, and no field shows one.
    width: int = field("Its width in pixels.", never_null=True)
    height: int = field("Its height in pixels.", never_null=True)
