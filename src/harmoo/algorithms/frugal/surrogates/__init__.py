"""Gaussian-process surrogates, and acquisition functions on them.

`Screened` and the page of a run use these models too.

Shapes: `n` known points, `N` points to predict, `d` variables and `m` outputs. `U` holds points in
the unit cube, except that a choice keeps the position of its option. Each squared difference of
coordinates is capped at 1, so all options are equally far apart.
"""
