"""Stripe: plans and memberships."""
