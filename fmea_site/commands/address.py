"""Where the server was last started, for the commands that print a link to it."""

from contextlib import suppress

from django.conf import settings

FILE = "address"


def remember(url: str) -> None:
    with suppress(OSError):  # a full disk must not keep the server from starting
        (settings.DATA_DIR / FILE).write_text(url, "utf-8")


def link_to(path: str) -> str:
    if settings.BASE_URL:
        return f"{settings.BASE_URL}{path.removeprefix(settings.BASE_PATH)}"
    with suppress(OSError):
        if url := (settings.DATA_DIR / FILE).read_text("utf-8"):
            return f"{url}{path}"
    return f"http://127.0.0.1:8000{path}"
