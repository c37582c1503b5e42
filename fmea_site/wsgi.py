import gc
import os
import warnings

import django
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver

from fmea_site.gateway import Gateway

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")
warnings.filterwarnings("ignore", "No directory at", module="whitenoise|django")

gc.set_threshold(50_000)  # for a quick start, as in the command
django.setup(set_prefix=False)
application = Gateway()


def serving_application() -> WSGIHandler:
    """The application with its background loop, as `quorum-fmea serve` runs it."""
    from fmea_site import housekeeping

    housekeeping.exit_with_supervisor()
    get_resolver().reverse_dict  # noqa: B018  imports every view now, so the first visitor does not wait
    housekeeping.start(sweep=not settings.REDIS_URL)
    return application
