"""Stamp each new event, so that a cursor names one event and not only a position"""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("streams", sa.Column("pruned_stamp", sa.BigInteger(), nullable=True))
    op.add_column("events", sa.Column("stamp", sa.BigInteger(), nullable=True))
    # Apart, so that stored events get none: the cursors that clients hold for them have none.
    op.alter_column("events", "stamp", server_default=sa.text("(random() * 9e15)::bigint"))
