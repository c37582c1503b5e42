from django.dispatch import Signal

# Sent after a write to a project has committed, with `round_id`: the project's current round.
project_changed = Signal()

# Asks what keeps `round` from being reopened (if closed) or taken back (if open). A receiver returns a list of reasons,
# each a clause such as "a plan has been made in it".
undoing_round = Signal()

# Sent inside the transaction that is about to delete the rounds `round_ids`, which it has locked.
deleting_rounds = Signal()

# Asks what keeps `project` from being deleted. A receiver returns a sentence, or nothing.
deleting_project = Signal()
