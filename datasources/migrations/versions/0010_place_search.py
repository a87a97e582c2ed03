"""A table that finds a guide's active places by their text and by where they are."""

from alembic import op

revision = "0010"
down_revision = "0009"

# The functions are explained in datasources/places/shortlists.py, which queries with them.
_FUNCTIONS = (
    """
    CREATE FUNCTION guide_point(guide uuid) RETURNS point LANGUAGE sql IMMUTABLE RETURN point(
        get_byte(uuid_send(guide), 0) * 256 + get_byte(uuid_send(guide), 1),
        get_byte(uuid_send(guide), 2) * 256 + get_byte(uuid_send(guide), 3))
    """,
    # Adding a full turn rounds away values such as 1e-200, on which Postgres fails.
    """
    CREATE FUNCTION map_point(lat float8, lng float8) RETURNS point LANGUAGE sql IMMUTABLE
    RETURN point(cos(radians(lng + 360)), sin(radians(lng + 360)))
        * point(tan(radians(90 - lat) / 2), 0)
    """,
    """
    CREATE FUNCTION map_circle(lat float8, lng float8, meters float8) RETURNS circle
    LANGUAGE plpgsql IMMUTABLE STRICT AS $$
    DECLARE
        angle float8 := meters / 6371008.8;
        north float8 := tan((radians(90 - lat) - angle) / 2);
        south float8 := tan((radians(90 - lat) + angle) / 2);
    BEGIN
        RETURN CASE WHEN lat - degrees(angle) > -89 THEN circle(
            point(cos(radians(lng + 360)), sin(radians(lng + 360))) * point((south + north) / 2, 0),
            abs(south - north) / 2) END;
    END $$
    """,
    """
    CREATE FUNCTION place_terms(guide uuid, words text, category text) RETURNS tsvector
    LANGUAGE plpgsql IMMUTABLE AS $$
    DECLARE
        prefix text := left(guide::text, 8);
        letters text[] := string_to_array(words || ' ', NULL);
    BEGIN
        RETURN array_to_tsvector(CASE WHEN length(words) > 160 THEN ARRAY[prefix] ELSE array_remove(
            ARRAY(
                SELECT prefix || one || next FROM unnest(letters, letters[2:]) pair(one, next)
                WHERE one <> ' '
            ) || (prefix || replace(category, ' ', '')), NULL) END);
    END $$
    """,
)
_FILL = """
    INSERT INTO place_search (id, guide, spot, terms)
    SELECT id, guide_point(guide_id), map_point(lat, lng),
           place_terms(guide_id, search_text, category)
    FROM {} WHERE status = 'ACTIVE'
"""


def upgrade() -> None:
    for function in _FUNCTIONS:
        op.execute(function)
    op.execute(
        """
        CREATE TABLE place_search (
            id uuid PRIMARY KEY REFERENCES places ON DELETE CASCADE,
            guide point NOT NULL, spot point NOT NULL, terms tsvector NOT NULL)
        """
    )
    op.execute(_FILL.format("places"))
    op.execute("CREATE INDEX ix_place_search_spot ON place_search USING gist (guide, spot)")
    # Every search reads the whole list of pending entries, so it is kept as short as can be.
    op.execute(
        "CREATE INDEX ix_place_search_terms ON place_search USING gin (terms)"
        " WITH (gin_pending_list_limit = 64)"
    )
    op.execute("ANALYZE place_search")
    op.execute(
        f"""
        CREATE FUNCTION index_places() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF TG_OP = 'INSERT' THEN
                {_FILL.format("added")};
            ELSE
                DELETE FROM place_search WHERE id = OLD.id;
                {_FILL.format("(SELECT NEW.*) changed")};
            END IF;
            RETURN NULL;
        END $$
        """
    )
    op.execute(
        "CREATE TRIGGER index_added AFTER INSERT ON places REFERENCING NEW TABLE AS added"
        " FOR EACH STATEMENT EXECUTE FUNCTION index_places()"
    )
    op.execute(
        "CREATE TRIGGER index_changed"
        " AFTER UPDATE OF guide_id, status, lat, lng, search_text, category ON places"
        " FOR EACH ROW EXECUTE FUNCTION index_places()"
    )
