"""How the workflow and its jobs are started."""
