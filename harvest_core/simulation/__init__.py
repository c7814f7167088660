"""The management loop, and the weather that all policies share."""
