"""Goals reached by whole links: a short plan of edits, and a proven bound on any plan."""
