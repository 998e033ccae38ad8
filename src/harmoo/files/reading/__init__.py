"""Reading the tables that programs, spreadsheets and people save as text."""
