from django.dispatch import Signal

# Sent after a write to a project has committed, with `round_id`: the project's current round.
project_changed = Signal()
