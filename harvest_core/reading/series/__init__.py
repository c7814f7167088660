"""The last step: from the columns' numbers to a series of catches and indices."""
