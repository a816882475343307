"""Spectral methods, and the registry that names them."""

from sdcd.methods.method import Method
from sdcd.methods.registry import get_method, method_names, register_method

__all__ = ["Method", "get_method", "method_names", "register_method"]
