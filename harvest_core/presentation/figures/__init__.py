"""Charts as plain Plotly dictionaries, which build a hundred times faster than its objects."""
