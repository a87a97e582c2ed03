"""Delivery of subscription events."""
