"""A function with which a compiled read counts its long texts, and stops at a limit."""

from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    # The count is a setting that lasts for the transaction, so it is safe behind a pooler.
    op.execute(
        """
        CREATE FUNCTION spend_bytes(bytes int, budget bigint) RETURNS bool
        LANGUAGE plpgsql STABLE STRICT AS $$
        DECLARE
            spent bigint := bytes
                + coalesce(nullif(current_setting('moim.spent_bytes', true), '')::bigint, 0);
        BEGIN
            IF spent > budget THEN
                RAISE 'The answer is too large.' USING ERRCODE = '54M01';
            END IF;
            RETURN set_config('moim.spent_bytes', spent::text, true) IS NOT NULL;
        END $$
        """
    )
