"""Each study of the Sensitivity page as a sentence, charts and a table."""
