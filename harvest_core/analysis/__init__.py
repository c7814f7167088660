"""Comparing policies: measures, differences, notes, and the search for a good rule."""
