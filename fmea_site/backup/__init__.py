"""Backups of the whole installation, in a form that any later release can load into either database."""


class BackupError(Exception):
    """A backup cannot be made or loaded. The message says why, in words for the operator."""
