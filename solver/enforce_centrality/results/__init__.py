"""The result of a solve, its folder, the verification of that folder, and its page."""
