"""Records a commit through a function, whose plan Postgres keeps. That of a script is not kept."""

from alembic import op

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    op.execute(
        """
        CREATE FUNCTION record_live_change(written text[], met bigint[]) RETURNS bool
        LANGUAGE plpgsql AS $$
        BEGIN
            INSERT INTO live_changes (xid, tables, keys, created_at)
            SELECT pg_current_xact_id()::text::bigint, written, met, clock_timestamp()
            FROM live_lease WHERE expires_at > clock_timestamp();
            RETURN FOUND;
        END $$
        """
    )
