"""Mathematics that the solvers share.

Some modules reach `scipy.special` through `scipy`, which loads it only if a solve needs it.
"""
