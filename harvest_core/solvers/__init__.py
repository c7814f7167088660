"""Backward equations: the value of a policy without simulating it."""
