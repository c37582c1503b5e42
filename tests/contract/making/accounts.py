"""The kept accounts, and each way into them: passwords, tokens, sessions and a set-password link."""

import re

from tests.contract.making.recorder import ADMINISTRATOR, EXPERTS, FACILITATOR, NEWCOMER, VIEWER, Recorder
from tests.operations.visitors import PASSWORD, Visitor

TOKENS = "from fmea_site.cli import main\nfor name in {names!r}: main(['user', name, '--token'])"
# Such a link holds its own date and lasts three days, so it is issued in the far future.
LASTING_LINK = """
from datetime import datetime
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from fmea_site.cli import main
PasswordResetTokenGenerator._now = lambda self: datetime(2999, 1, 1)
main(["user", "Latecomer 1"])
"""


def make(installation, caller, python):
    secrets, api = caller.secrets, Recorder(caller)
    names = [ADMINISTRATOR, FACILITATOR, *EXPERTS, VIEWER, NEWCOMER, "Leaver 1"]
    tokens = dict(zip(names, python(installation, TOKENS.format(names=names)).split(), strict=True))
    tokens["disabled"] = tokens.pop("Leaver 1")
    secrets.update(tokens=tokens, password=PASSWORD)
    api("PATCH", f"accounts/{api('GET', 'account/', who='disabled')['id']}/", {"enabled": False}, who=ADMINISTRATOR)
    for name, options in (("read-only", {"read_only": True, "expires_at": "2999-01-01T00:00:00Z"}), ("expired", {})):
        tokens[name] = api("POST", "account/tokens/", {"name": name, **options})["token"]
    for name in (FACILITATOR, EXPERTS[0], VIEWER):
        visitor = Visitor(caller.url)
        visitor.submit(_link_in(installation.run("user", name).stdout), password=PASSWORD)
        secrets["sessions"][name] = {"sessionid": visitor.session.cookies["sessionid"]}
    secrets["links"] = {"set-password": _link_in(python(installation, LASTING_LINK))}


def _link_in(output):
    return re.search(r"/reset/\S+", output)[0]
