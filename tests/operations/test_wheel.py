import re
import subprocess
import sys
import sysconfig
from importlib.util import find_spec

import pytest

from tests.operations.processes import ROOT
from tests.operations.visitors import Visitor

pytestmark = pytest.mark.standalone


@pytest.fixture
def from_wheel(install, tmp_path):
    pip, target = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"], tmp_path / "site"
    offline = ["--no-index", "--no-build-isolation"] if find_spec("hatchling") else []  # or else pip fetches it
    subprocess.run([*pip, "wheel", "--no-deps", *offline, "--wheel-dir", tmp_path, ROOT], check=True)
    [wheel] = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--no-index", "--no-compile", "--target", target, wheel], check=True)

    # -S skips the .pth file of an editable install, so nothing that the wheel lacks can come from the checkout.
    installation = install(PYTHONPATH=f"{target}:{sysconfig.get_path('purelib')}:{sysconfig.get_path('platlib')}")
    installation.program = [sys.executable, "-S", target / "bin" / "quorum-fmea"]
    return installation


def open_demo(installation):
    server = installation.serve(command="demo")
    password = server.wait_for_output(r"Facilitator +(\S+)\n")[1]
    visitor = Visitor(server.url)
    visitor.submit("/sign-in/", username="Facilitator", password=password)
    return server, visitor, password


def test_an_installed_wheel_serves_the_demo_from_any_folder_and_can_do_so_twice(from_wheel):
    server, visitor, first_password = open_demo(from_wheel)
    projects = {each["id"]: each["name"] for each in visitor.api("GET", "projects/")["results"]}
    pages = [visitor.page(path) for path in (f"/projects/{min(projects)}/ranking/", "/api/v1/docs/")]
    assert "rotor blades" in pages[0]
    linked = set(re.findall(r'"(/static/[^"?]+)', "".join(pages)))
    assert {"/static/css/tokens.css", "/static/css/results.css"} <= linked
    for path in linked:
        assert visitor.page(path)
    assert visitor.page("/static/js/live.js") == (ROOT / "static/js/live.js").read_text("utf-8")
    ratings = from_wheel.query("SELECT * FROM assessments_rating")
    assert server.press_ctrl_c() == 0

    server, visitor, second_password = open_demo(from_wheel)
    assert second_password != first_password
    assert {each["id"]: each["name"] for each in visitor.api("GET", "projects/")["results"]} == projects
    assert from_wheel.query("SELECT * FROM assessments_rating") == ratings
