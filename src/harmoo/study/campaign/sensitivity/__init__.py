"""Which variables matter to a result: a surrogate of it, and Sobol's indices."""
