"""Parameter studies. docs/studies.md describes them, and their files."""

from .rerun import rerun_cell
from .run import sweep

__all__ = ["rerun_cell", "sweep"]
