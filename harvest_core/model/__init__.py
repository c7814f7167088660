"""Growth laws, profit, and the long run under constant effort."""
