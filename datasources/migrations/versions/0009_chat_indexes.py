"""Index each branch of the rule for reading chat"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("chat_messages", sa.Column("private_number", sa.BigInteger(), nullable=True))
    # Only a space's last private message needs its number for counts to be quick.
    op.execute(
        """
        UPDATE chat_messages t SET private_number = last.count
        FROM (SELECT space_id, max(position) AS position, count(*) FROM chat_messages
              WHERE type IN ('WHISPER', 'PARTY') GROUP BY space_id) last
        WHERE t.space_id = last.space_id AND t.position = last.position
        """
    )
    for who in ("sender", "target", "party"):
        op.create_index(
            f"ix_chat_messages_by_{who}",
            "chat_messages",
            ["space_id", f"{who}_id", "position"],
            postgresql_where=sa.text("type IN ('WHISPER', 'PARTY')"),
        )
    op.create_index(
        "ix_chat_messages_open",
        "chat_messages",
        ["space_id", "position"],
        postgresql_where=sa.text("type <> 'WHISPER' AND type <> 'PARTY'"),
    )
