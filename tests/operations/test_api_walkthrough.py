import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.operations.processes import PATIENCE_SECONDS, ROOT

pytestmark = pytest.mark.standalone


def test_the_walkthrough_in_the_docs_runs_as_written(installation):
    if missing := [program for program in ("bash", "curl", "jq") if not shutil.which(program)]:
        pytest.skip(f"no {' or '.join(missing)} on PATH")
    guide = (ROOT / "docs/api.md").read_text()
    script = "\n".join(re.findall(r"```sh\n(.*?)```", guide, re.DOTALL))
    (promised,) = re.findall(r"```json\n(.*?)```", guide, re.DOTALL)
    server = installation.serve()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        env=installation.environment | {"API": f"{server.url}/api/v1", "PATH": path},
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    complaints = [line for line in done.stderr.splitlines() if "so it has been made." not in line]
    assert (done.returncode, complaints) == (0, [])
    assert done.stdout.endswith(promised)
