from documents.models.column_mapping import ColumnMapping
from documents.models.last_import import LastImport
from documents.models.release import Approval, Release
from documents.models.waiver import Waiver

__all__ = ["Approval", "ColumnMapping", "LastImport", "Release", "Waiver"]
