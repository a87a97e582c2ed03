"""Count the uploads of a group's guests together"""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    op.add_column("files", sa.Column("scope_id", sa.Uuid(), nullable=True))
    op.create_index(
        "ix_files_scope", "files", ["scope_id"], postgresql_where=sa.text("scope_id IS NOT NULL")
    )
