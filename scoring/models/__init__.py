from scoring.models.plan import Plan
from scoring.models.result import Record, Result

__all__ = ["Plan", "Record", "Result"]
