"""The ground that the apps stand on: errors, transactions, the task queue, and the bases of forms and API views."""
