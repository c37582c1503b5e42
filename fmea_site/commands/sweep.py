"""quorum-fmea sweep"""

import argparse
import signal
from contextlib import suppress

from fmea_site.commands.startup import heartbeat_file, start_django


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea sweep", description="Keep queueing the rankings and plans that are behind."
    )
    parser.add_argument("--heartbeat", type=heartbeat_file, metavar="FILE", help="touch this file after each sweep")
    options = parser.parse_args(argv)
    start_django()

    from fmea_site import housekeeping

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        housekeeping.start(sweep=True, heartbeat=options.heartbeat).join()
    return 0
