"""Delete in batches, and let a group's guests go with it"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    op.create_table(
        "deletions",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("key", sa.Uuid(), nullable=False),
        sa.Column("group_id", sa.Uuid(), nullable=False),
        sa.Column("table_name", sa.String(), nullable=True),
        sa.Column("match", postgresql.JSONB(), nullable=True),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("advanced_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.drop_index("ix_chat_messages_sender", "chat_messages")
    op.create_index(
        "ix_chat_messages_sender",
        "chat_messages",
        ["sender_id", "space_id", "position"],
        postgresql_where=sa.text("content <> ''"),
    )
    op.drop_index("ix_direct_messages_written_by", "direct_messages")
    op.create_index("ix_direct_messages_writer", "direct_messages", ["written_by", "cohort_id"])
    op.add_column("users", sa.Column("scope_id", sa.Uuid(), nullable=True))
    op.execute(
        """
        UPDATE users u SET scope_id = coalesce(
            (SELECT space_id FROM space_members WHERE user_id = u.id LIMIT 1),
            (SELECT team_id FROM students WHERE user_id = u.id),
            (SELECT cohort_id FROM cohort_participants WHERE guest_id = u.id),
            (SELECT cohort_id FROM reading_submissions WHERE written_by = u.id LIMIT 1),
            (SELECT cohort_id FROM cohort_notices WHERE written_by = u.id LIMIT 1),
            (SELECT cohort_id FROM direct_messages WHERE written_by = u.id LIMIT 1))
        WHERE kind = 'GUEST' AND status <> 'DELETED'
        """
    )
    # These have outlived their group. With any `scope_id`, the job runner erases the rest.
    op.execute(
        """
        UPDATE users SET scope_id = '00000000-0000-0000-0000-000000000000', status = 'DELETED',
            display_name = 'Deleted user', email = NULL, phone = NULL, photo_id = NULL,
            deletion_requested_at = NULL
        WHERE kind = 'GUEST' AND status <> 'DELETED' AND scope_id IS NULL
        """
    )
    op.create_index(
        "ix_users_scope",
        "users",
        ["scope_id", "status"],
        postgresql_where=sa.text("scope_id IS NOT NULL"),
    )
