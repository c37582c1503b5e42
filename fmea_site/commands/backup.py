"""quorum-fmea backup"""

import argparse
import signal
import sys
from contextlib import nullcontext
from pathlib import Path

from fmea_site.backup import BackupError, dumping, files
from fmea_site.commands import CommandError
from fmea_site.commands.startup import start_django, using_database


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea backup", description="Write the whole installation to a file. The server can keep running."
    )
    parser.add_argument("file", help="- is standard output")
    parser.add_argument("--replace", action="store_true", help="overwrite the file if it exists")
    options = parser.parse_args(argv)
    path, piped = Path(options.file), options.file == "-"
    if piped and sys.stdout.isatty():
        raise CommandError("a backup is not text; send it to a file or a pipe")
    if not piped and path.exists():
        if not path.is_file():
            raise CommandError(f"{path} is not a regular file; name a file to write, or - for standard output")
        if not options.replace:
            raise CommandError(f"{path} exists. Choose another name, or add --replace")
    start_django()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the unfinished file is removed
    try:
        target = nullcontext(sys.stdout.buffer) if piped else files.writing(path, overwrite=options.replace)
        with using_database(), target as file:
            manifest = dumping.dump(file)
            file.flush()
    except BackupError as error:
        raise CommandError(str(error)) from error
    except OSError as error:
        raise CommandError(f"cannot write {path} ({error.strerror})") from error
    print(
        f"Backed up {manifest.rows:,} rows. The backup holds the secret key and password hashes: keep it private.",
        file=sys.stderr if piped else sys.stdout,
    )
    return 0
