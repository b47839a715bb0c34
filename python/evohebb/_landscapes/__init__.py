"""Tasks: how fit a group of neurons is."""

from ._base import Landscape
from ._custom import Custom
from ._linear import Directional, Pattern
from ._pairwise import Pairwise
from ._stabilizing import Stabilizing, Weighted

__all__ = ["Custom", "Directional", "Landscape", "Pairwise", "Pattern", "Stabilizing", "Weighted"]
