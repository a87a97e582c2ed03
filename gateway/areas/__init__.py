"""The declarations of the built-in areas. They name their parts, so that loading them is quick."""

from gateway.areas import accounts, admin, cohorts, memberships, places, spaces, study, writings

# The schema's fields, the demo's data and an export's sections follow this order.
BUILT_IN = (
    accounts.AREA,
    spaces.AREA,
    places.AREA,
    admin.AREA,
    memberships.AREA,
    study.AREA,
    cohorts.AREA,
    writings.AREA,
)
