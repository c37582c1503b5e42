from scoring.models.result import Result

__all__ = ["Result"]
