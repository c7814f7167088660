"""The papers' own numerical scheme, and their printed profits computed afresh."""
