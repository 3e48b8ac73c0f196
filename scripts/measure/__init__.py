"""What is recorded of a solve, and of the machine that ran it."""
