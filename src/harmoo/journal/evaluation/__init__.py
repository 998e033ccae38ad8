"""Evaluating one point: of a pymoo problem or a DEAP function, here or in a worker."""
