"""The folders under tests/data/released/, each made by one release's own code."""

import json
import lzma
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "data" / "released"


@dataclass(frozen=True)
class Release:
    folder: Path

    def __str__(self):
        return self.folder.name

    def read(self, name):
        content = (self.folder / name).read_bytes()
        return lzma.decompress(content) if name.endswith(".xz") else content

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(lzma.compress(content) if name.endswith(".xz") else content)

    def load(self, name):
        return json.loads(self.read(name))

    def save(self, name, value):
        self.write(name, json.dumps(value, ensure_ascii=False, indent=1).encode() + b"\n")


RELEASES = [Release(path.parent) for path in sorted(FOLDER.glob("*/secrets.json"))]
