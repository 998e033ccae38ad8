"""One run of one algorithm on one problem: its task, its record and its scores."""
