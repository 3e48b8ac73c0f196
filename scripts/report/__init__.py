"""Tables, figures and the page. Nothing here solves anything."""
