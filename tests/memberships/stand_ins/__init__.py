"""Stateful stand-ins for the payment providers, on loopback, behind their real SDKs."""
