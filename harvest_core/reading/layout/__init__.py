"""The second step: from sheets to the tables, years and stock that are meant."""
