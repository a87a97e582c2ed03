"""Shows a share as a web page, and as the picture in a messenger's preview."""

from gateway.routes.shares.routes import ROUTES

__all__ = ["ROUTES"]
