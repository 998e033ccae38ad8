"""Tuning every entrant with one budget, by iterated racing, and testing on other problems."""
