"""The file: gzipped lines of JSON. First the manifest, then each table's rows as arrays, in the manifest's order.

gzip's checksum and length reveal a damaged or shortened file, and one stream can go through a pipe.
"""

import gzip
import json
import zlib
from collections.abc import Generator
from dataclasses import asdict, dataclass
from typing import IO, Any

from fmea_site.backup import BackupError

FORMAT = "quorum-fmea-backup"
VERSION = 1
LONGEST_MANIFEST = 2**22
DAMAGED = "the backup is damaged or incomplete"


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    rows: int


@dataclass(frozen=True)
class Manifest:
    release: str
    created_at: str
    secret_key: str
    migrations: list[tuple[str, str]]
    tables: list[Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


def packed(file: IO[bytes]) -> gzip.GzipFile:
    return gzip.GzipFile(filename="", mode="wb", fileobj=file, compresslevel=4)


def line(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


def manifest_line(manifest: Manifest) -> bytes:
    return line({"format": FORMAT, "version": VERSION, **asdict(manifest)})


def check(file: IO[bytes]) -> Manifest:
    """Read the file to its end, so that no damage is first met halfway through loading it."""
    file.seek(0)
    if file.read(2) != b"\x1f\x8b":
        raise BackupError("this is not a Quorum FMEA backup")
    file.seek(0)
    try:
        with gzip.GzipFile(mode="rb", fileobj=file) as stream:
            first, lines = stream.readline(LONGEST_MANIFEST), 0
            while block := stream.read(2**20):
                lines += block.count(b"\n")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise BackupError(f"{DAMAGED} ({error})") from error
    manifest = _manifest(first)
    if lines != manifest.rows:
        raise BackupError(f"{DAMAGED} (it has {lines:,} rows of {manifest.rows:,})")
    return manifest


def _manifest(text: bytes) -> Manifest:
    try:
        fields = json.loads(text)
    except ValueError:
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise BackupError("this is not a Quorum FMEA backup")
    try:
        if fields["version"] > VERSION:
            raise from_newer_release(fields.get("release", "unknown"), f"file format {fields['version']}")
        return Manifest(
            release=fields["release"],
            created_at=fields["created_at"],
            secret_key=fields["secret_key"],
            migrations=[(str(app), str(name)) for app, name in fields["migrations"]],
            tables=[Table(table["name"], list(table["columns"]), int(table["rows"])) for table in fields["tables"]],
        )
    except (KeyError, TypeError, ValueError) as error:
        raise BackupError(f"{DAMAGED} (its manifest cannot be read)") from error


def from_newer_release(release: str, sign: str) -> BackupError:
    return BackupError(f"the backup is from a newer release ({release}, with {sign}); upgrade Quorum FMEA first")


def rows_in(file: IO[bytes]) -> Generator[list[Any], None, None]:
    file.seek(0)
    with gzip.GzipFile(mode="rb", fileobj=file) as stream:
        stream.readline()
        yield from map(json.loads, stream)
