"""The papers' other two models, and their reproduced profits."""

__all__ = ["age", "age_charts", "pulse", "pulse_charts", "validation"]
