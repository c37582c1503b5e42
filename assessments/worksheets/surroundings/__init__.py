"""What stands around the tables: the title block, the revisions and the legends."""
