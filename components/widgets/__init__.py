"""What pages are built from: controls, their units and stops, and the frames of results."""

__all__ = ["conditions", "controls", "frame", "settings", "stops", "units"]
