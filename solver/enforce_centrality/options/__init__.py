"""What a change may do. Each option is declared here once, as a field of a dataclass.

The keywords and their documentation, the flags, the workflow's config keys and the stored form all
come from these fields. The command's parser and Snakemake read them, so nothing heavy is imported.
"""
