"""How much one edit may hold. The page is told these, and checks a pasted block before it sends it."""

PASTED_ROWS = 1_000
PASTED_CELLS = 30_000
STEPS_PER_EDIT = 10_000
EDITS_PER_REQUEST = 20
COLUMNS = 100
HEADER_LENGTH = 200
# For each member. An edit that is older can no longer be undone.
RECEIPTS = 1_000
