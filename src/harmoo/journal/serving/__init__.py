"""Serving a pymoo algorithm or a DEAP loop from a session, in batches or asynchronously."""
