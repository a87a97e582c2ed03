"""Keep the map of imported ids, and count a space's imported messages"""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    op.create_table(
        "imported_ids",
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("new_id", sa.Uuid(), nullable=True),
        sa.PrimaryKeyConstraint("digest"),
    )
    op.create_index(
        "ix_imported_ids_account",
        "imported_ids",
        ["new_id"],
        postgresql_where=sa.text("kind = 'account'"),
    )
    op.add_column(
        "spaces", sa.Column("imported_messages", sa.Integer(), nullable=False, server_default="0")
    )
