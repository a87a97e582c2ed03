"""SQL that finds the few places which a page may hold, without reading the whole guide.

Each function gives an array of ids, or null if its way would not be quick. An array may hold too
many places, since the listing's own condition and order decide the page. It must never lack one.

`place_search` has a row for each active place, which triggers keep up to date:

- `terms` has its category and each pair of adjacent characters, all prefixed with the start of the
  guide's id. A very long text has only the bare prefix, which bounds the cost of an import.
- `spot` is `map_point(lat, lng)`, a stereographic projection from the South Pole. It has no seam,
  and it maps a circle on the globe to an exact circle: `map_circle(lat, lng, meters)`. That is null
  for a circle that comes within a degree of the South Pole.
- `guide` is `guide_point(guide_id)`, because GiST cannot index a uuid without an extension.
"""

from collections.abc import Sequence

from datasources.listing import Window

FEW = 300
"""Up to this many places are fetched and sorted. With more, a walk in order soon fills a page."""
_MOST_TERMS = 12
_MARGIN_METERS = 0.01  # Far more than rounding can move a distance or a projected point.
_WHOLE_MAP = "circle(point(0, 0), 1e17)"  # `map_point` puts the South Pole at 1.6e16.

ACTIVE = "t.guide_id = k.guide_id AND t.status = 'ACTIVE'"
_IN_GUIDE = "s.guide ~= guide_point(k.guide_id)"
_HAS_TERMS = "s.terms @@ (SELECT replace(k.terms, ' ', left(k.guide_id::text, 8))::tsquery)"
# This equals `floor(t.average + 0.5) = k.score`, and an index can serve it.
IN_TIER = "t.average >= k.score - 0.5::float8 AND t.average < k.score + 0.5::float8"


def terms_query(words: str | None, category: str | None) -> str | None:
    """A tsquery for `with_terms`, in which a space stands for the guide's prefix."""
    terms = [] if category is None else [_quoted(category.replace(" ", ""))]
    for word in (words or "").split():
        pairs = [_quoted(word[start : start + 2]) for start in range(len(word) - 1)]
        terms += pairs or [f"{_quoted(word)}:*"]
    return "&".join(list(dict.fromkeys(terms))[:_MOST_TERMS]) + "|' '" if terms else None


def _quoted(term: str) -> str:
    return "' " + term.replace("\\", "\\\\").replace("'", "''") + "'"


def with_terms() -> str:
    return _if_few(f"SELECT s.id FROM place_search s WHERE {_HAS_TERMS}")


def in_tier() -> str:
    return _if_few(f"SELECT t.id FROM places t WHERE {ACTIVE} AND {IN_TIER} ORDER BY t.average")


def in_circle(lat: str, lng: str, meters: str) -> str:
    """A condition on `place_search s`, for `within` and `nearest`."""
    circle = f"map_circle({lat}, {lng}, {meters} + {_MARGIN_METERS})"
    return f"s.spot <@ (SELECT coalesce({circle}, {_WHOLE_MAP}))"


def within(circles: Sequence[str]) -> str:
    return _if_few(f"SELECT s.id FROM place_search s WHERE {' AND '.join([_IN_GUIDE, *circles])}")


def _if_few(ids: str) -> str:
    return f"""(
        SELECT coalesce(array_agg(id), '{{}}') FROM ({ids} LIMIT {FEW + 1}) found
        HAVING count(*) <= {FEW})"""


def count_among(shortlists: Sequence[str], where: str) -> str:
    """How many places meet `where`, or null if none of the shortlists is short."""
    return f"""(
        SELECT (SELECT count(*) FROM unnest(ids) s(id), {_place(where)})
        FROM (SELECT coalesce({", ".join(shortlists)}) AS ids OFFSET 0) few
        WHERE ids IS NOT NULL)"""


def at_start(window: Window, indexed: str, filters: str) -> str:
    """The page, if the start of the list fills it. `indexed` is what the order's index serves."""
    return f"""(
        SELECT array_agg(id) FROM (
            SELECT t.id FROM (
                SELECT * FROM places t WHERE {indexed} AND {window.conditions}
                ORDER BY {window.order} LIMIT {4 * window.limit}
            ) t WHERE {filters} ORDER BY {window.order} LIMIT {window.limit}
        ) found HAVING count(*) = {window.limit})"""


def anywhere(window: Window, indexed: str, filters: str) -> str:
    """The page, however much of the list must be read for it. It is never null."""
    # Postgres would guess that hardly a row passes the filters, and sort them all. It takes a
    # condition inside `coalesce` to pass half, and so walks the order's index.
    return f"""ARRAY(
        SELECT t.id FROM places t WHERE {indexed} AND {window.conditions}
        AND coalesce({filters}, FALSE) ORDER BY {window.order} LIMIT {window.limit})"""


def nearest(
    window: Window, where: str, distance: str, circles: Sequence[str], terms: bool, tries: range
) -> str:
    """The page of a sort by distance. Try n reads the 4ⁿ pages of places nearest on the map.

    The map's order is not quite the globe's. So a try takes the circle on the globe that ends at
    the last place of its page, and holds if that circle lies inside the part of the map that it
    read. If not, the next try reads more, from the centre of that circle.
    """
    size = window.limit + 8
    passed = f"greatest({window.after[0]} - {_MARGIN_METERS}, 0)" if window.after else "0"
    ahead = [_IN_GUIDE, *circles, "(s.spot <-> center(passed)) >= radius(passed)"]
    wanted = f"{_HAS_TERMS if terms else 'TRUE'} AND {where} AND {window.conditions}"
    return f"""(
        WITH RECURSIVE tries(size, passed, area, ids) AS (
            SELECT {size * 4 ** tries[0]}, passed, passed, NULL::uuid[]
            FROM map_circle(k.lat, k.lng, {passed}) passed
            UNION ALL
            SELECT size * 4, passed, CASE WHEN last IS NULL THEN area ELSE needed END,
                CASE WHEN seen < size OR (center(needed) <-> center(area)) + radius(needed) < reach
                THEN coalesce(page, '{{}}') END
            FROM tries, LATERAL (
                SELECT count(*) AS seen, max(gap) AS reach,
                    (array_agg(t.id ORDER BY meters, t.id))[:{window.limit}] AS page,
                    (array_agg(meters ORDER BY meters, t.id))[{window.limit}] AS last
                FROM (
                    SELECT s.id, s.terms, s.spot <-> center(area) AS gap FROM place_search s
                    WHERE {" AND ".join(ahead)} ORDER BY gap LIMIT size
                ) s LEFT JOIN {_place(wanted, distance)} ON TRUE
            ) try, map_circle(k.lat, k.lng, last + {_MARGIN_METERS}) needed
            WHERE ids IS NULL AND area IS NOT NULL AND size <= {size * 4 ** tries[-1]}
        ) SELECT array_remove(ids, NULL) FROM tries WHERE ids IS NOT NULL)"""


def _place(where: str, meters: str = "NULL") -> str:
    """The place `s.id`, if it meets `where`. OFFSET 0 makes Postgres read it by its id."""
    return f"""LATERAL (
        SELECT t.id, {meters} AS meters FROM (SELECT * FROM places WHERE id = s.id OFFSET 0) t
        WHERE {where} OFFSET 0) t"""
