"""The quorum-fmea command. Each subcommand is a module, imported only when asked for, so `rank` starts no Django."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module

from fmea_site.commands import CommandError

COMMANDS = {
    "demo": "serve the example projects and print their sign-ins",
    "serve": "migrate the database and serve the application",
    "worker": "run the Celery worker",
    "sweep": "run only the periodic check for results that are behind",
    "user": "make an account; print a set-password link or an API token",
    "rank": "rank a worksheet with no server or database",
    "backup": "write the whole installation to a file",
    "restore": "load a backup",
}


def main(argv: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if argv is None else argv
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy code page lacks most letters
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")
    # The engine's arrays are small; a BLAS thread pool would only compete with the web threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # starting makes little garbage, and looking for it took a quarter of the time
    atexit.register(gc.freeze)  # nor need Python search every module for it on the way out
    if not arguments or arguments[0] in ("-h", "--help"):
        print("usage: quorum-fmea COMMAND [options]\n")
        for name, summary in COMMANDS.items():
            print(f"  {name:<8} {summary}")
        print("\nAny other command goes to Django; `quorum-fmea help` lists those.")
        return 0
    if arguments[0] == "--version":
        from importlib.metadata import version

        print(version("quorum-fmea"))
        return 0
    try:
        if arguments[0] in COMMANDS:
            return int(import_module(f"fmea_site.commands.{arguments[0]}").main(arguments[1:]))
        return _run_django(arguments)
    except CommandError as error:
        print(f"quorum-fmea {arguments[0]}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _run_django(arguments: list[str]) -> int:
    from django.core.management import execute_from_command_line

    from fmea_site.commands.startup import load_settings, using_database

    if not any(argument.startswith("--settings") for argument in arguments):
        load_settings()
    with using_database():
        execute_from_command_line(["quorum-fmea", *arguments])
    return 0
