"""quorum-fmea serve"""

import argparse
import multiprocessing
import socket

from django.conf import settings
from django.db import connection
from granian import Granian
from granian.constants import HTTPModes, Interfaces
from granian.log import LogLevels

from fmea_site.commands import CommandError
from fmea_site.commands.startup import migrate

ALL_INTERFACES = ("0.0.0.0", "::")


def port_number(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError("a port is a number from 1 to 65535")
    return int(text)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="quorum-fmea serve", description="Migrate the database and serve.")
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the whole network (default: 127.0.0.1)")
    parser.add_argument("--port", type=port_number, default=8000)
    parser.add_argument("--workers", type=int, default=1, help="web processes; above 1 needs PostgreSQL and Redis")
    options = parser.parse_args(argv)
    address = claim_address(options.host, options.port)
    migrate()
    if options.workers > 1 and not (settings.REDIS_URL and connection.vendor == "postgresql"):
        raise CommandError("more than one web process needs both DATABASE_URL (PostgreSQL) and REDIS_URL")

    from fmea_site.accounts import links
    from fmea_site.accounts.models import User

    base_url = settings.BASE_URL or local_url(options.host, options.port)
    print(f"Quorum FMEA is at {base_url}/", flush=True)
    if not User.objects.exists():
        print(f"Make the first account (this link works once): {base_url}{links.setup_path()}", flush=True)
    run_server(address, options.port, options.workers)
    return 0


def local_url(host: str, port: int) -> str:
    name = "127.0.0.1" if host in ALL_INTERFACES else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}"


def claim_address(host: str, port: int) -> str:
    """The host's numeric address. Granian would silently share a port with another instance, so try it first."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server((str(address[0]), port), family=family).close()
    except OSError as error:
        raise CommandError(f"cannot listen on {host} port {port} ({error.strerror}); choose another --port") from error
    return str(address[0])


def run_server(address: str, port: int, workers: int = 1) -> None:
    connection.close()
    # A forked child would inherit the parent's threads and solver state, which can hang HiGHS.
    multiprocessing.set_start_method("spawn", force=True)
    Granian(
        "fmea_site.wsgi:serving_application",
        factory=True,
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        blocking_threads=settings.WEB_THREADS,
        respawn_failed_workers=True,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    ).serve()
