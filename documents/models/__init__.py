from documents.models.release import Approval, Release
from documents.models.waiver import Waiver

__all__ = ["Approval", "Release", "Waiver"]
