class CommandError(Exception):
    """Ends a command with exit code 2 and a message in place of a traceback."""
