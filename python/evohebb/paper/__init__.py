"""Reproduces de Vladar and Szathmáry (arXiv:1505.04432), and judges each of its claims."""

from ._registry import NAMES
from ._reproduce import reproduce

__all__ = ["NAMES", "reproduce"]
