"""A run's page: its data, and the templates and scripts that draw it."""
