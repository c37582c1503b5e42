"""quorum-fmea demo"""

import argparse

from django.conf import settings

from fmea_site.commands.address import remember
from fmea_site.commands.serve import claim_address, local_url, port_number, run_server
from fmea_site.commands.startup import migrate

HOST = "127.0.0.1"


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea demo", description="Serve the example projects on this computer."
    )
    parser.add_argument("--port", type=port_number, default=8000)
    port = parser.parse_args(argv).port
    claim_address(HOST, port)
    migrate()

    from fmea_site.examples.install import install

    url = local_url(HOST, port) + settings.BASE_PATH
    remember(url)
    sign_ins = "".join(f"  {name:<18}{password}\n" for name, password in install())
    greeting = (
        f"Quorum FMEA is at {url}/\n\n  {'Name':<18}Password (new at every start)\n{sign_ins}\n"
        "Use a private window to be an expert and the facilitator at once. Ctrl+C stops."
    )
    run_server(HOST, port, greeting)
    return 0
