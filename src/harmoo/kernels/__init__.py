"""Shared mathematics, on plain arrays. Internal: the algorithms and `harmoo.deap` wrap it.

Everything minimises. `X` holds one point a row, `F` its objectives and `CV` its constraint
violation: 0 when feasible, infinite when the evaluation failed. Only a row with a violation may
hold values in `F` that are not finite, and they are then all infinite.
"""
