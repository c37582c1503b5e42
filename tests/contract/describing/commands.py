"""The commands that `quorum-fmea --help` lists, with their arguments."""

import argparse
import gc
import io
import os
import re
from contextlib import redirect_stdout
from unittest.mock import patch

from fmea_site.cli import main


class _Parser(Exception):
    """Carries a command's parser out before the command does anything."""


def output_of(*arguments):
    thresholds = gc.get_threshold()
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    try:
        with patch.dict(os.environ), redirect_stdout(output):
            assert main(list(arguments)) == 0
    finally:
        gc.set_threshold(*thresholds)
    output.seek(0)
    return output.read()


def describe():
    return {name: _arguments(name) for name in re.findall(r"^  (\S+) ", output_of("--help"), re.MULTILINE)}


def _arguments(command):
    def stop(parser, *arguments, **options):
        raise _Parser(parser)

    try:
        with patch.object(argparse.ArgumentParser, "parse_known_args", stop):
            output_of(command)
    except _Parser as raised:
        return arguments_of(raised.args[0])
    raise AssertionError(f"{command} reads no arguments")


def arguments_of(parser):
    found, place = {}, 0
    for action in parser._actions:
        place += not action.option_strings
        for name in action.option_strings or [f"argument {place}"]:
            found[name] = {
                "required": action.required,
                "values": action.nargs,
                "repeats": isinstance(action, argparse._AppendAction),
                "default": repr(action.default),
                "choices": action.choices and list(action.choices),
            }
    return found
