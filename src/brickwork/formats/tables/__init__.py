"""Tables of options or shapes: separated text, workbooks, Parquet and data frames."""
