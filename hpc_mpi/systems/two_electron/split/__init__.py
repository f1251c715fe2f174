"""The driven equations of two electrons, projected on the few states that a sweep needs.

As in an R-matrix method, space is split at a border. Inside, where the electrons are correlated, the basis is made of
earlier solutions. Outside, one electron keeps all its splines, and the other has a few channels.
Both come from snapshots in a short box. Random probes estimate each solution's residual in the whole basis.
"""
