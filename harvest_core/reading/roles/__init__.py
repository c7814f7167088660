"""The third step: what each column is."""
