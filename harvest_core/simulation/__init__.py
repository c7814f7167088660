"""Paths of the stock under a policy, all policies on the same random numbers."""
