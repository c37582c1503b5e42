from scoring.models.plan import Plan
from scoring.models.result import Result

__all__ = ["Plan", "Result"]
