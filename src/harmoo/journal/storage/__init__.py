"""SQLite files: a journal's log, and what a study's store shares with it."""
