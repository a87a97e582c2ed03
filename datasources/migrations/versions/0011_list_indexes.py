"""Indexes that give each list in its order, with and without its filters."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_index("ix_audit_log_action", "audit_log", ["scope_id", "action", "number"])
    op.create_index("ix_audit_log_target", "audit_log", ["target_id", "scope_id", "number"])
    op.drop_index("ix_card_reviews_card_id", table_name="card_reviews")
    op.drop_index("ix_card_reviews_session_id", table_name="card_reviews")
    op.create_index("ix_card_reviews_card", "card_reviews", ["card_id", "number"])
    op.create_index("ix_card_reviews_session", "card_reviews", ["session_id", "number"])
    op.create_index(
        "ix_cohort_participants_role", "cohort_participants", ["cohort_id", "role", "name", "id"]
    )
    op.create_index("ix_cohorts_start", "cohorts", ["start_date", "id"])
    op.drop_index("ix_direct_messages_sender_id", table_name="direct_messages")
    op.create_index("ix_direct_messages_receiver", "direct_messages", ["receiver_id", "created_at"])
    op.create_index("ix_direct_messages_sender", "direct_messages", ["sender_id", "created_at"])
    op.create_index("ix_gift_codes_label", "gift_codes", ["label", "created_at", "id"])
    op.create_index(
        "ix_guide_members_role", "guide_members", ["guide_id", "role", "joined_at", "id"]
    )
    op.create_index("ix_guides_newest", "guides", ["created_at", "id"])
    op.create_index(
        "ix_lesson_attempts_student",
        "lesson_attempts",
        ["student_id", "created_at", "number", "id"],
    )
    op.create_index("ix_lessons_order", "lessons", ["level", "position", "id"])
    op.create_index(
        "ix_place_change_requests_status",
        "place_change_requests",
        ["guide_id", "status", "created_at", "id"],
    )
    op.drop_index("ix_reading_submissions_author_id", table_name="reading_submissions")
    op.drop_index("ix_reading_submissions_cohort", table_name="reading_submissions")
    op.create_index(
        "ix_reading_submissions_cohort",
        "reading_submissions",
        ["cohort_id", "day", "submitted_at", "id"],
    )
    op.create_index("ix_reading_submissions_author", "reading_submissions", ["author_id", "day"])
    op.create_index(
        "ix_reading_submissions_drafts",
        "reading_submissions",
        ["author_id", "created_at", "id"],
        postgresql_where=sa.text("status = 'DRAFT'"),
    )
    op.create_index(
        "ix_reading_submissions_feed",
        "reading_submissions",
        ["cohort_id", "submitted_at", "id"],
        postgresql_include=["day"],
        postgresql_where=sa.text("status = 'APPROVED'"),
    )
    op.drop_index("ix_space_members_party_id", table_name="space_members")
    op.create_index(
        "ix_space_members_banned",
        "space_members",
        ["space_id", "joined_at", "id"],
        postgresql_where=sa.text("banned"),
    )
    op.create_index("ix_space_members_party", "space_members", ["party_id", "joined_at", "id"])
    op.create_index(
        "ix_space_members_role", "space_members", ["space_id", "role", "joined_at", "id"]
    )
    op.create_index("ix_spaces_newest", "spaces", ["created_at", "id"])
    op.create_index(
        "ix_sticker_unlocks_student", "sticker_unlocks", ["student_id", "created_at", "id"]
    )
    op.create_index("ix_stickers_age", "stickers", ["created_at", "id"])
    op.drop_index("ix_writing_topics_team_id", table_name="writing_topics")
    op.create_index("ix_writing_topics_team", "writing_topics", ["team_id", "created_at", "id"])
    op.drop_index("ix_writings_topic_id", table_name="writings")
    op.create_index("ix_writings_topic", "writings", ["topic_id", "published_at", "id"])
