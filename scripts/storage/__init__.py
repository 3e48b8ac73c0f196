"""The files that the steps hand to each other, written whole or not at all."""
