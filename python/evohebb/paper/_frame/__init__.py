"""What an experiment is written with, besides the public interface of evohebb."""

from . import style
from .claims import Claim, Finding, Question, claim, question
from .run import Run, stack

__all__ = ["Claim", "Finding", "Question", "Run", "claim", "question", "stack", "style"]
