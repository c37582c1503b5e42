"""The names by which operators and their programs reach an installation."""

import inspect
import os
import re
from importlib import import_module

import django
from django.apps import apps
from django.urls import URLResolver, get_resolver

ENTRY_POINTS = ("fmea_site.wsgi:application", "fmea_site.wsgi:serving_application", "fmea_site.celery:app")


def describe():
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")
    if not apps.ready:
        django.setup()
    celery = import_module("fmea_site.celery").app
    celery.loader.import_default_modules()
    models = [model for model in apps.get_models() if model._meta.app_label in ("accounts", "assessments", "scoring")]
    tasks = {name: task for name, task in celery.tasks.items() if not name.startswith("celery.")}
    return {
        "urls": sorted(_urls(get_resolver().url_patterns)),
        "models": sorted(model._meta.label for model in models),
        "model imports": sorted(filter(_exists, map(_import_path, models))),
        "entry points": [name for name in ENTRY_POINTS if _exists(name)],
        "celery": [f"app {celery.main}", f"queue {celery.conf.task_default_queue}"],
        "tasks": sorted(f"{name}({_needed_by(task)})" for name, task in tasks.items()),
    }


def _needed_by(task):
    """A message that an older process queued carries just these."""
    parameters = inspect.signature(task.run).parameters
    return ", ".join(name for name, each in parameters.items() if each.default is each.empty)


def _urls(patterns, prefix=""):
    for entry in patterns:
        route = prefix + re.sub(r":\w+>", ">", str(entry.pattern))  # a parameter's name is not in the URL
        yield from _urls(entry.url_patterns, route) if isinstance(entry, URLResolver) else [route]


def _import_path(model):
    return f"{model._meta.app_config.name}.models:{model.__name__}"


def _exists(path):
    module, _, name = path.partition(":")
    return hasattr(import_module(module), name)
