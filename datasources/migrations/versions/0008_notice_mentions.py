"""Whom each notice in a chat names."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "chat_notice_mentions",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("user_id", sa.Uuid(), nullable=False),
        sa.Column("erased_content", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["chat_messages.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_chat_notice_mentions_user_id", "chat_notice_mentions", ["user_id"])
    # Until now only a handover wrote a notice, in the same transaction as its log entry, and
    # neither is ever dropped from a space. So the nth handover wrote the nth notice.
    op.execute(
        """
        WITH handovers AS (
            SELECT scope_id AS space_id, target_id,
                   row_number() OVER (PARTITION BY scope_id ORDER BY number) AS n
            FROM audit_log WHERE area = 'spaces' AND action = 'OWNERSHIP_TRANSFERRED'
        ), notices AS (
            SELECT id, space_id, row_number() OVER (PARTITION BY space_id ORDER BY position) AS n
            FROM chat_messages WHERE type = 'SYSTEM'
        )
        INSERT INTO chat_notice_mentions (id, user_id, erased_content)
        SELECT notices.id, users.id, 'Deleted user now owns this space.'
        FROM notices JOIN handovers USING (space_id, n) JOIN users ON users.id = target_id
        WHERE users.status <> 'DELETED'
        """
    )
