"""Cohorts."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "cohorts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date(), nullable=False),
        sa.Column("access_code", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(op.f("ix_cohorts_access_code"), "cohorts", ["access_code"], unique=False)
    op.create_table(
        "cohort_questions",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["cohort_id"], ["cohorts.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("cohort_id", "day"),
    )
    op.create_table(
        "daily_matches",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("similar_ids", postgresql.ARRAY(sa.Uuid()), nullable=False),
        sa.Column("similar_reason", sa.String(), nullable=False),
        sa.Column("opposite_ids", postgresql.ARRAY(sa.Uuid()), nullable=False),
        sa.Column("opposite_reason", sa.String(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("adjusted", sa.Boolean(), nullable=False),
        sa.Column("automatic", sa.Boolean(), nullable=False),
        sa.Column("announced", sa.Boolean(), nullable=False),
        sa.Column("confirmed_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["cohort_id"], ["cohorts.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("cohort_id", "day"),
    )
    op.create_table(
        "cohort_participants",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("name", sa.Text(collation="C"), nullable=False),
        sa.Column("phone", sa.String(), nullable=True),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("tenure_id", sa.Uuid(), nullable=False),
        sa.Column("guest_id", sa.Uuid(), nullable=True),
        sa.Column("account_id", sa.Uuid(), nullable=True),
        sa.Column("pin_hash", sa.String(), nullable=True),
        sa.Column("claimed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("invitation_digest", sa.LargeBinary(), nullable=True),
        sa.Column("invitation_expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("photo_id", sa.Uuid(), nullable=True),
        sa.Column("bio", sa.String(), nullable=True),
        sa.Column("mbti", sa.Text(), nullable=True),
        sa.Column("job", sa.String(), nullable=True),
        sa.Column("interests", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("genres", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("book", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["account_id"],
            ["users.id"],
        ),
        sa.ForeignKeyConstraint(["cohort_id"], ["cohorts.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["guest_id"],
            ["users.id"],
        ),
        sa.ForeignKeyConstraint(
            ["photo_id"],
            ["files.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("guest_id"),
        sa.UniqueConstraint("invitation_digest"),
    )
    op.create_index(
        op.f("ix_cohort_participants_account_id"),
        "cohort_participants",
        ["account_id"],
        unique=False,
    )
    op.create_index(
        "ix_cohort_participants_name",
        "cohort_participants",
        ["cohort_id", "name", "id"],
        unique=False,
    )
    op.create_index(
        op.f("ix_cohort_participants_photo_id"), "cohort_participants", ["photo_id"], unique=False
    )
    op.create_index(
        "uq_cohort_participants_account",
        "cohort_participants",
        ["cohort_id", "account_id"],
        unique=True,
        postgresql_where=sa.text("removed_at IS NULL"),
    )
    op.create_index(
        "uq_cohort_participants_phone",
        "cohort_participants",
        ["cohort_id", "phone"],
        unique=True,
        postgresql_where=sa.text("removed_at IS NULL"),
    )
    op.create_table(
        "cohort_conversations",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("first_id", sa.Uuid(), nullable=False),
        sa.Column("second_id", sa.Uuid(), nullable=False),
        sa.Column("first_tenure", sa.Uuid(), nullable=False),
        sa.Column("second_tenure", sa.Uuid(), nullable=False),
        sa.Column("last_number", sa.Integer(), nullable=False),
        sa.Column("last_message_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["cohort_id"], ["cohorts.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["first_id"], ["cohort_participants.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["second_id"], ["cohort_participants.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("first_tenure", "second_tenure"),
    )
    op.create_index(
        op.f("ix_cohort_conversations_cohort_id"),
        "cohort_conversations",
        ["cohort_id"],
        unique=False,
    )
    op.create_index(
        op.f("ix_cohort_conversations_first_id"), "cohort_conversations", ["first_id"], unique=False
    )
    op.create_index(
        op.f("ix_cohort_conversations_second_id"),
        "cohort_conversations",
        ["second_id"],
        unique=False,
    )
    op.create_index(
        op.f("ix_cohort_conversations_second_tenure"),
        "cohort_conversations",
        ["second_tenure"],
        unique=False,
    )
    op.create_table(
        "cohort_notices",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("author_id", sa.Uuid(), nullable=True),
        sa.Column("tenure_id", sa.Uuid(), nullable=True),
        sa.Column("written_by", sa.Uuid(), nullable=False),
        sa.Column("title", sa.String(), nullable=True),
        sa.Column("content", sa.String(), nullable=False),
        sa.Column("links", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("edited_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["author_id"], ["cohort_participants.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["cohort_id"], ["cohorts.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["written_by"],
            ["users.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("cohort_id", "position"),
    )
    op.create_index(
        op.f("ix_cohort_notices_author_id"), "cohort_notices", ["author_id"], unique=False
    )
    op.create_index(
        op.f("ix_cohort_notices_written_by"), "cohort_notices", ["written_by"], unique=False
    )
    op.create_table(
        "reading_submissions",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("author_id", sa.Uuid(), nullable=False),
        sa.Column("tenure_id", sa.Uuid(), nullable=False),
        sa.Column("written_by", sa.Uuid(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("book", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.Column("book_key", sa.Text(collation="C"), nullable=True),
        sa.Column("photo_id", sa.Uuid(), nullable=True),
        sa.Column("review", sa.String(), nullable=True),
        sa.Column("question", sa.String(), nullable=True),
        sa.Column("answer", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("submitted_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("edited_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["author_id"], ["cohort_participants.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["cohort_id"], ["cohorts.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["photo_id"],
            ["files.id"],
        ),
        sa.ForeignKeyConstraint(
            ["written_by"],
            ["users.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        op.f("ix_reading_submissions_author_id"), "reading_submissions", ["author_id"], unique=False
    )
    op.create_index(
        "ix_reading_submissions_cohort", "reading_submissions", ["cohort_id", "day"], unique=False
    )
    op.create_index(
        op.f("ix_reading_submissions_photo_id"), "reading_submissions", ["photo_id"], unique=False
    )
    op.create_index(
        op.f("ix_reading_submissions_written_by"),
        "reading_submissions",
        ["written_by"],
        unique=False,
    )
    op.create_index(
        "uq_reading_submissions_day",
        "reading_submissions",
        ["author_id", "day"],
        unique=True,
        postgresql_include=["id", "submitted_at", "book_key"],
        postgresql_where=sa.text("status = 'APPROVED'"),
    )
    op.create_table(
        "cohort_notice_images",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("notice_id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Uuid(), nullable=False),
        sa.ForeignKeyConstraint(
            ["file_id"],
            ["files.id"],
        ),
        sa.ForeignKeyConstraint(["notice_id"], ["cohort_notices.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("notice_id", "position"),
    )
    op.create_index(
        op.f("ix_cohort_notice_images_file_id"), "cohort_notice_images", ["file_id"], unique=False
    )
    op.create_table(
        "direct_messages",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("cohort_id", sa.Uuid(), nullable=False),
        sa.Column("conversation_id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("sender_id", sa.Uuid(), nullable=False),
        sa.Column("receiver_id", sa.Uuid(), nullable=False),
        sa.Column("sender_tenure", sa.Uuid(), nullable=False),
        sa.Column("receiver_tenure", sa.Uuid(), nullable=False),
        sa.Column("written_by", sa.Uuid(), nullable=False),
        sa.Column("content", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("read_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["conversation_id"], ["cohort_conversations.id"], ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["written_by"],
            ["users.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("conversation_id", "number"),
    )
    op.create_index(
        "ix_direct_messages_cohort", "direct_messages", ["cohort_id", "created_at"], unique=False
    )
    op.create_index(
        op.f("ix_direct_messages_sender_id"), "direct_messages", ["sender_id"], unique=False
    )
    op.create_index(
        "ix_direct_messages_unread",
        "direct_messages",
        ["receiver_tenure"],
        unique=False,
        postgresql_where=sa.text("read_at IS NULL"),
    )
    op.create_index(
        op.f("ix_direct_messages_written_by"), "direct_messages", ["written_by"], unique=False
    )
