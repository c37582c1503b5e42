import gc
import os
import sys
import warnings

import django
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.template.loader import get_template
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")
warnings.filterwarnings("ignore", "No directory at", module="whitenoise|django")

gc.set_threshold(50_000)  # for a quick start, as in the command
django.setup(set_prefix=False)

from fmea_site.core.celery import app  # noqa: E402
from fmea_site.gateway import Gateway  # noqa: E402  it needs the models

application = Gateway()


def _warm_up() -> None:
    """Each of these would stall the whole process in the first seconds of a meeting."""
    get_resolver().reverse_dict  # noqa: B018  imports every view
    app.producer_pool  # noqa: B018  imports the broker's client
    for name in ("rating/deck", "results/ranking", "results/heatmap", "results/projector", "project/base", "base"):
        get_template(f"{name}.html")


def serving_application() -> WSGIHandler:
    """The application with its background loop, as `quorum-fmea serve` runs it."""
    from fmea_site import housekeeping

    housekeeping.exit_with_supervisor()
    # After each query a save waits this long for a thread that draws a page. Python's own 5 ms add up.
    sys.setswitchinterval(0.001)
    _warm_up()
    housekeeping.start(sweep=not settings.REDIS_URL)
    return application
