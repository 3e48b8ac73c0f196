"""Two networks side by side: a network and the same after some edits, or a newer one."""
