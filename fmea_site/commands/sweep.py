"""quorum-fmea sweep"""

import argparse

from fmea_site.commands.startup import start_django


def main(argv: list[str]) -> int:
    argparse.ArgumentParser(
        prog="quorum-fmea sweep", description="Keep queueing the rankings and plans that are behind."
    ).parse_args(argv)
    start_django()

    from fmea_site import housekeeping

    housekeeping.start(sweep=True).join()
    return 0
