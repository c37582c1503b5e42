"""What a helper process runs: the same application, for one request after another."""

import io
import os
import signal
import sys
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from typing import Any

from django.core.handlers.wsgi import WSGIHandler

from fmea_site.commands.startup import start_django


def answer_requests(pipe: Connection) -> None:
    """For each (variables, body) it sends (status, headers), then the pieces of the body, then None."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which ends its helpers
    if hasattr(os, "nice"):
        os.nice(5)  # behind the saves, but not so far that it starves while it holds a project's lock
    start_django()

    from fmea_site import housekeeping

    housekeeping.exit_with_supervisor()
    application = WSGIHandler()
    housekeeping.settle_memory()

    def start_response(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
        pipe.send((int(status[:3]), headers))

    with suppress(EOFError, ConnectionError):
        while True:
            variables, body = pipe.recv()
            environ = variables | {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
            with closing(application(environ, start_response)) as response:
                for piece in response:
                    pipe.send(piece)
            pipe.send(None)
