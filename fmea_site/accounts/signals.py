from django.dispatch import Signal

# Sent inside the renaming's transaction, with `user` (already saved), `old_name` and `by`.
account_renamed = Signal()

# Sent inside the disabling's transaction, with `user`.
account_disabled = Signal()
