"""The mutations of memberships and billing."""

from schema.memberships.mutations import admin, gift_codes, paying

MODULES = [admin, gift_codes, paying]
