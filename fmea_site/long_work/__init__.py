"""Long requests are answered by a helper process. In a thread, they would keep Python's lock from everyone's saves."""
