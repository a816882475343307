"""Geodesics on the Grassmann manifold, and fitting them to a sequence of matrices."""
