"""What Snakemake needs to know before any job starts. Nothing here loads NumPy."""
