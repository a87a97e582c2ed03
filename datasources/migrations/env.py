"""Alembic's entry point. The caller passes the connection and owns the transaction."""

from alembic import context

context.configure(**context.config.attributes["options"])
context.run_migrations()
