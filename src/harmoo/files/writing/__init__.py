"""Writing files, tables, pages and progress, for a run and for a study alike."""
