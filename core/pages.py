"""The sizes of a page of a list."""

MAX_PAGE = 100
DEFAULT_PAGE = 20
