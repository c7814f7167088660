"""The operating model: the true stocks, and how they grow and are fished between decisions."""
