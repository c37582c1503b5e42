"""Takes a worksheet or a table of actions into a project: read it, plan the changes, then store them all or none."""
