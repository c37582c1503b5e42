"""quorum-fmea restore"""

import argparse
import os
import shutil
import signal
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from django.conf import settings

from fmea_site.backup import BackupError, archive, files, loading
from fmea_site.commands import CommandError
from fmea_site.commands.startup import changing_schema, start_django
from fmea_site.environment import SECRET_KEY_FILE


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea restore", description="Load a backup into the configured database. Stop the server first."
    )
    parser.add_argument("file", help="- is standard input")
    parser.add_argument("--replace", action="store_true", help="discard everything that the installation holds now")
    options = parser.parse_args(argv)
    try:
        with ExitStack() as stack:
            file: IO[bytes] = sys.stdin.buffer
            if options.file != "-":
                file = stack.enter_context(Path(options.file).open("rb"))
            if options.file == "-" or not file.seekable():  # it is read twice
                pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(pipe, file)
            manifest = _restore(file, replace=options.replace)
    except BackupError as error:
        raise CommandError(f"{error}. Nothing was changed.") from error
    except OSError as error:
        raise CommandError(f"cannot use {error.filename or options.file} ({error.strerror})") from error
    print(f"Restored {manifest.rows:,} rows from the backup of {manifest.created_at}.")
    if os.environ.get("FMEA_SECRET_KEY", "") not in ("", manifest.secret_key):
        print(
            "FMEA_SECRET_KEY is not the backup's key, so open links and browser sessions will not work. To keep them,"
            f" unset it, or set it to the key in {settings.DATA_DIR / SECRET_KEY_FILE}.",
            file=sys.stderr,
        )
    return 0


def _restore(file: IO[bytes], *, replace: bool) -> archive.Manifest:
    manifest = archive.check(file)
    start_django()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the key's unfinished file is removed
    # The key is written first and takes its place last, so a failure on either side leaves both as they were.
    with files.writing(settings.DATA_DIR / SECRET_KEY_FILE, overwrite=True) as key_file:
        key_file.write(manifest.secret_key.encode())
        key_file.flush()
        with changing_schema():
            loading.load(file, manifest, replace=replace)
    return manifest
