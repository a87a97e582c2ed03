"""The kind of each notice in a chat, and the name in it."""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    op.add_column("chat_messages", sa.Column("notice_kind", sa.Text(), nullable=True))
    op.add_column("chat_messages", sa.Column("notice_name", sa.String(), nullable=True))
    # Until now there was one kind of notice, in one wording.
    op.execute(
        """
        UPDATE chat_messages SET notice_kind = 'OWNER_CHANGED',
            notice_name = left(content, -length(' now owns this space.'))
        WHERE type = 'SYSTEM' AND content LIKE '% now owns this space.'
        """
    )
