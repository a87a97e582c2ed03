"""Metrics and traces: what an operator can see of running processes."""
