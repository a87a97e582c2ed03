from pydantic import BaseModel, DirectoryPath


class ExplorerSettings(BaseModel):
    """The settings of the page that `/graphql` shows to a browser."""

    explorer: bool = True
    explorer_assets: DirectoryPath | None = None
