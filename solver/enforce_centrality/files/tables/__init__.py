"""Tables of edges, in text files, workbooks, Parquet files and pandas frames."""
