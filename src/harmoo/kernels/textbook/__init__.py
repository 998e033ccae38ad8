"""The mathematics of the textbook's algorithms, and of their operators for DEAP."""
