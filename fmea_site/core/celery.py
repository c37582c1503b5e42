"""The Celery application. The database is the record and a message only a hint, so nothing here is durable."""

import os

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")

app = Celery("quorum_fmea")
app.conf.update(
    broker_url=settings.BROKER_URL or "memory://",
    # These default to waiting for ever, which a frozen Redis would make true.
    broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2, "max_retries": 0},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue="quorum-fmea",
    task_publish_retry=False,
    task_ignore_result=True,
    # Threads, because HiGHS hangs after a fork. scoring.queueing caps slow tasks, so some threads are always free.
    worker_pool="threads",
    worker_concurrency=8,
    worker_prefetch_multiplier=16,
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    # Concerns only tasks acknowledged late, and we have none; left unset, every lost connection logs a warning.
    worker_cancel_long_running_tasks_on_connection_loss=True,
    worker_redirect_stdouts=False,
    # Celery would reconnect to the database for every task; `quorum-fmea worker` drops only broken connections.
    CELERY_DB_REUSE_MAX=10_000,
)
