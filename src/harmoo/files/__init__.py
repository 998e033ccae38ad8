"""Reading users' sheets, and writing tables and pages."""
