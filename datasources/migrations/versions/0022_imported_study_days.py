"""Keep imported days of study, so that a recount finds them"""

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"

_TALLIES = ("again", "hard", "good", "easy", "new_cards", "quiz_answers", "quiz_correct")


def upgrade() -> None:
    op.create_table(
        "imported_study_days",
        sa.Column("id", sa.Uuid(), nullable=False),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in _TALLIES),
        sa.Column("user_id", sa.Uuid(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("user_id", "day"),
    )
