"""One module for each table. Each has a list `CASES`, and its docstring is the table's title."""
