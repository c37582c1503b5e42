"""One installation as a company runs it: PostgreSQL, Redis over TLS, mail, and a path behind another port."""

import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import trustme
from kombu import Connection
from playwright.sync_api import expect

from fmea_site.integrations import broker_url
from tests.fmea_site.mail.server import MailServer, link_in
from tests.operations.installation import WORKING, Installation
from tests.operations.large_input import ratings_file
from tests.operations.processes import free_port, wait_until
from tests.operations.visitors import PASSWORD, Study, Visitor

pytestmark = [pytest.mark.services, pytest.mark.standalone]

THREADS = 4


@pytest.fixture(scope="module")
def site(postgres, new_redis, tmp_path_factory):
    folder, authority, port, tls_port = tmp_path_factory.mktemp("company"), trustme.CA(), free_port(), free_port()
    authority.cert_pem.write_to_path(folder / "authority.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "redis.pem")
    tls = ["--tls-cert-file", folder / "redis.pem", "--tls-key-file", folder / "redis.pem", "--tls-auth-clients", "no"]
    new_redis(command=["redis-server", "--save", "", "--tls-port", tls_port, *tls])
    smtp = MailServer()
    settings = {
        "DATABASE_URL": postgres.new_database(),
        "REDIS_URL": f"rediss://127.0.0.1:{tls_port}/0",
        "FMEA_CA_FILE": folder / "authority.pem",
        "EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}",
        "FMEA_BASE_URL": f"http://127.0.0.1:{port}/fmea/",
        "FMEA_WEB_THREADS": THREADS,
        "FMEA_SWEEP_SECONDS": 0.5,
    }
    with closing(smtp), closing(Installation(folder, **settings)) as installation:
        web = installation.serve(port=port)
        worker = installation.start("worker")
        web.url += "/fmea"
        visitor = Visitor.first_of(web)
        study, other = Study(installation, visitor), Study(installation, visitor)
        worker.wait_for_output(WORKING)
        servers = {"web": web, "postgres": postgres, "smtp": smtp, "tls_port": tls_port}
        yield SimpleNamespace(installation=installation, visitor=visitor, study=study, other=other, **servers)
        print(installation.logs)


def copy_of(visitor):
    """The same person in another tab."""
    tab = Visitor(visitor.url)
    tab.session.cookies.update(visitor.session.cookies)
    return tab


def web_process(site):
    return next(each for each in site.web.family() if "--multiprocessing-fork" in each.cmdline())


def health(site):
    answer = site.visitor.get("/healthz")
    return answer.status_code, answer.json()["database"]


def test_bursts_with_a_pause_between_them_add_no_connections(site):
    def connections():
        """The web process's own, by its sockets."""
        sockets = web_process(site).net_connections()
        return sum(bool(each.raddr) and each.raddr.port == site.postgres.port for each in sockets)

    process, counts = web_process(site), []
    for burst in range(2):
        if burst:
            busy = process.num_threads()
            wait_until(lambda busy=busy: process.num_threads() < busy - THREADS, "the server has ended idle threads")
        with ThreadPoolExecutor(30) as pool:
            list(pool.map(lambda tab: tab.page("/"), [copy_of(site.visitor) for _ in range(30)]))
        counts.append(connections())
    assert 0 < max(counts) <= THREADS + 3, counts


def test_saves_that_wait_for_one_project_hold_up_no_other_and_all_succeed(site):
    study = site.study
    with ThreadPoolExecutor(20) as pool:
        with site.installation.connect() as connection, connection.transaction():
            connection.execute(f"SELECT 1 FROM assessments_project WHERE id = {study.id} FOR UPDATE")
            saves = [pool.submit(study.try_to_rate, study.modes[0], 7, copy_of(site.visitor)) for _ in range(20)]
            waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
            wait_until(lambda: site.installation.query(waiting), "a save waits for the lock")
            time.sleep(0.5)  # for the others to arrive
            site.other.rate_all(8)
            assert "Pump study" in study.dashboard()
            assert health(site) == (200, "ok")
            assert not any(save.done() for save in saves)
        assert {save.result().status_code for save in saves} == {200}
    study.expect_to_catch_up()


def test_health_answers_while_a_frozen_database_holds_every_other_request(site):
    with ThreadPoolExecutor(12) as pool:
        site.postgres.process.freeze()
        try:
            pages = [pool.submit(copy_of(site.visitor).get, "/") for _ in range(12)]
            started = time.monotonic()
            answer = site.visitor.get("/healthz")
            assert time.monotonic() - started < 5
        finally:
            site.postgres.process.thaw()
        assert (answer.status_code, "not answered for 2 seconds" in answer.json()["detail"]) == (503, True)
        assert all(page.result().status_code in (200, 503) for page in pages)
    wait_until(lambda: health(site) == (200, "ok"), "it has recovered")


def test_a_large_import_is_a_helpers_work_and_its_death_stores_nothing(site):
    route = f"/api/v1/projects/{site.visitor.api('POST', 'projects/', {'name': 'Large'})['id']}"

    def send(visitor):
        return visitor.send("POST", f"{route}/import/", files={"file": ("large.csv", ratings_file(700, 2))})

    with ThreadPoolExecutor(1) as pool:
        attempt = pool.submit(send, copy_of(site.visitor))
        wait_until(web_process(site).children, "a helper has started")[0].kill()
        assert (attempt.result().status_code, "broke off" in attempt.result().json()["detail"]) == (500, True)
    assert send(Visitor(site.web.url)).status_code == 401
    assert send(site.visitor).json()["summary"]["ratings"]["added"] == 1400
    assert len(web_process(site).children()) == 1


def test_links_have_the_base_urls_port_and_path_whatever_the_proxy_passes_on(site):
    cookies = site.visitor.session.cookies
    assert {cookie.path for cookie in cookies if cookie.name in ("sessionid", "csrftoken")} == {"/fmea"}
    headers = {"Host": "127.0.0.1", "Cookie": f"sessionid={cookies['sessionid']}; sessionid=another-applications"}
    for path in ("/fmea/api/v1/projects/", "/api/v1/projects/"):
        answer = site.visitor.session.get(f"http://127.0.0.1:{site.web.port}{path}?page_size=1", headers=headers)
        assert answer.json()["next"] == f"{site.web.url}/api/v1/projects/?page=2&page_size=1"
    assert "detail" in site.visitor.get("/api/v1/nothing/").json()


def test_a_mailed_link_joins_and_rates_and_a_large_export_shows_its_progress_under_the_path(site, chromium):
    site.smtp.start()
    project = f"/projects/{site.visitor.api('POST', 'projects/', {'name': 'Mailed'})['id']}"
    site.visitor.submit(f"{project}/team/", **{"mail-addresses": "a@example.com", "mail-hours": 24})
    strays = []

    def open_page():
        page = chromium.new_context().new_page()
        page.on("request", lambda sent: urlsplit(sent.url).path.startswith("/fmea/") or strays.append(sent.url))
        page.on("response", lambda answer: answer.status >= 400 and strays.append(answer.url))
        return page

    lead = open_page()
    lead.context.add_cookies(
        [{"name": "sessionid", "value": site.visitor.session.cookies["sessionid"], "url": site.web.url}]
    )
    lead.goto(f"{site.web.url}{project}/import/")
    lead.set_input_files("#file", {"name": "large.csv", "mimeType": "text/csv", "buffer": ratings_file(500, 10)})
    lead.click("#confirm")
    expect(lead.locator("#outcome")).to_contain_text("The import is done")
    assert all(href.startswith(("/fmea/", "#")) for href in re.findall(r'(?:href|action)="([^"]*)', lead.content()))
    lead.goto(f"{site.web.url}{project}/export/")
    [helper] = web_process(site).children()
    # Playwright cannot look at a page that is waiting for the next one, so the page reports what it shows.
    lead.evaluate("setInterval(() => console.log(document.getElementById('long-work')?.textContent ?? ''), 50)")
    with lead.expect_download() as arriving:
        helper.suspend()
        with lead.expect_console_message(lambda line: re.fullmatch(r"Preparing the export… \d+ s", line.text)):
            lead.get_by_role("button", name="Download CSV").click(no_wait_after=True)
        helper.resume()
    expect(lead.locator("#long-work")).to_have_count(0)
    table = arriving.value
    assert (table.suggested_filename, len(table.path().read_text().splitlines())) == ("Mailed-round-1.csv", 5001)

    expert = open_page()
    expert.goto(link_in(wait_until(lambda: site.smtp.received, "the worker has sent the invitation")[0]))
    expert.get_by_label("Your name").fill("Engineer 1")
    expert.get_by_label("Choose a password").fill(PASSWORD)
    expert.get_by_role("button", name="Join").click()
    expert.wait_for_url(f"**/fmea{project}/rate/**")
    with expert.expect_response(lambda answer: answer.request.method != "GET" and answer.ok):
        expert.wait_for_load_state()
        expert.keyboard.press("7")
    assert strays == []
    for page in (lead, expert):
        page.context.close()


def test_redis_is_refused_unless_its_certificate_is_trusted_and_for_that_name(site):
    def connect(host, authority):
        with Connection(broker_url(f"rediss://{host}:{site.tls_port}/0", authority)) as connection:
            return connection.channel().client.ping()

    trusted = str(site.installation.folder / "authority.pem")
    assert connect("127.0.0.1", trusted)
    for host, authority in [("127.0.0.1", ""), ("localhost", trusted)]:
        with pytest.raises(Exception, match="certificate verify failed"):
            connect(host, authority)


def test_a_full_disk_is_named_by_saves_and_by_health(site):
    """Late, since the health check remembers it for a while."""
    site.installation.query(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';"
        "CREATE TRIGGER no_room BEFORE INSERT ON assessments_event EXECUTE FUNCTION no_room()"
    )
    try:
        refusal = site.study.try_to_rate(site.study.modes[0], 2)
        assert (refusal.status_code, "disk is full" in refusal.json()["detail"]) == (503, True)
        assert health(site) == (503, "full")
    finally:
        site.installation.query("DROP FUNCTION no_room CASCADE")


def test_closing_the_terminal_stops_the_server_and_its_helpers(site):
    """Last, since it ends the server that the others share."""
    assert site.web.stop(signal.SIGHUP) == 0
    assert "Traceback" not in site.web.output
