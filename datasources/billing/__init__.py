"""Stored orders and payments, and the payment providers."""
