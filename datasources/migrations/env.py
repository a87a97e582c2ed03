"""Alembic's entry point. The caller passes the connection and owns the transaction."""

from alembic import context

from datasources.migrations.models import METADATA, is_ours, render_type

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=METADATA,
    include_name=is_ours,
    render_item=render_type,
)
context.run_migrations()
