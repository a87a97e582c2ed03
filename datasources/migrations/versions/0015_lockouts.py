"""Lockouts, which Redis could lose."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.create_table(
        "lockouts",
        sa.Column("key", sa.LargeBinary(), nullable=False),
        sa.Column("attempts", sa.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
    op.create_index("ix_lockouts_expires_at", "lockouts", ["expires_at"])
