"""Input past each limit, sent to a real server that is not allowed much more memory than it starts with."""

import gzip
import io
import zipfile

import psutil
import pytest

from tests.operations.large_input import cap_memory, ratings_file
from tests.operations.visitors import Study, Visitor

pytestmark = pytest.mark.standalone


def workbook_that_unpacks_to(megabytes):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(megabytes):
                sheet.write(b" " * 2**20)
    return packed.getvalue()


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_DATA"), reason="this system cannot cap another process's memory")
def test_what_is_past_a_limit_is_refused_by_name_and_the_server_carries_on(installation):
    server = installation.serve()
    visitor = Visitor.first_of(server)
    study = Study(installation, visitor)
    study.expect_to_catch_up()
    cap_memory(server)
    processes = server.family()

    files = [
        ("20,000", ratings_file(20_001, 1)),
        ("100", ratings_file(1, 101)),
        ("400,000", ratings_file(5_000, 90)),
        ("20 MB", b"x" * (20 * 2**20 + 1)),
        ("200 MB", workbook_that_unpacks_to(201)),
        ("200 MB", gzip.compress(b" " * (201 * 2**20), 1)),
        ("500", ("Action,Cost\n" + "".join(f"Task {number},1\n" for number in range(501))).encode()),
    ]
    for limit, content in files:
        refusal = visitor.send("POST", f"/api/v1/{study.route}/import/", files={"file": ("big", content)})
        assert (refusal.status_code in (400, 413), limit in refusal.text) == (True, True), refusal.text[:500]

    for limit, ratings in [("20000", [{}] * 20_001), ("1,000,000", [[]] * 4_000_000)]:
        refusal = visitor.send("POST", f"/api/v1/{study.route}/ratings/", json={"ratings": ratings})
        assert (refusal.status_code, limit in refusal.text) == (400, True), refusal.text[:500]

    assert set(server.family()) >= set(processes)
    assert "The helper process" not in server.output
    assert visitor.api("GET", f"{study.route}/failure-modes/")["count"] == len(study.modes)
    study.rate_all(5)
    study.expect_to_catch_up()
