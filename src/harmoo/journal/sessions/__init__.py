"""An open journal: which stored results it serves, and when it lets go of its file."""
