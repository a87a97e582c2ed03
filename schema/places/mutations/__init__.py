"""The mutations of guides."""

from schema.places.mutations import guides, importing, members, places, requests, reviews, visits

MODULES = [guides, members, places, importing, reviews, visits, requests]
