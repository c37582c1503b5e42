"""What a worker runs: the Celery application, with every app's tasks."""

from fmea_site.core.celery import app

app.conf.include = ["scoring.tasks", "fmea_site.tasks"]
