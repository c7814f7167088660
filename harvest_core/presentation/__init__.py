"""Results as words, tables, figures and files. The page, the report and the commands share it."""
