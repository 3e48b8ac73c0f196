"""What the workflow's rules run, and what plans them."""
