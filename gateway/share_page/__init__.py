"""Shows a share as a web page, and as the picture in a messenger's preview."""
