"""One question each, built on `evaluation` and `search`. None imports another."""
