"""docker-compose.yml, read and then run as plain processes. No image is built here."""

import json
import re
import subprocess
import sys
import tomllib

import pytest
import yaml

from tests.operations.installation import SERVING, WORKING
from tests.operations.processes import ROOT, free_port, wait_until
from tests.operations.visitors import Study, Visitor

pytestmark = pytest.mark.standalone

APPLICATION = ("migrate", "web", "worker", "sweep")
VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")


def compose_file(**variables):
    def value(match):
        name, kind, default = match.groups()
        return variables[name] if kind == "?" else variables.get(name, default)

    # Compose too fills in the variables after parsing.
    return json.loads(VARIABLE.sub(value, json.dumps(yaml.safe_load((ROOT / "docker-compose.yml").read_text()))))


@pytest.fixture
def services():
    return compose_file(POSTGRES_PASSWORD="given")["services"]


@pytest.mark.no_process
def test_there_is_no_default_secret(services):
    with pytest.raises(KeyError, match="POSTGRES_PASSWORD"):
        compose_file()
    for service in services.values():
        for name, value in service.get("environment", {}).items():
            assert value in ("given", "") or not re.search(r"PASSWORD|SECRET|://[^/]*:[^/]*@", f"{name} {value}")
    assert re.findall(r"^\w+=.*", (ROOT / ".env.example").read_text(), re.MULTILINE) == ["POSTGRES_PASSWORD="]


@pytest.mark.no_process
def test_the_example_settings_are_those_that_the_file_reads():
    read = {match[1] for match in VARIABLE.finditer((ROOT / "docker-compose.yml").read_text())}
    assert set(re.findall(r"^#?(\w+)=", (ROOT / ".env.example").read_text(), re.MULTILINE)) == read


@pytest.mark.no_process
def test_one_step_migrates_and_the_others_wait_for_it(services):
    assert services["migrate"]["depends_on"] == {"db": {"condition": "service_healthy"}}
    assert services["migrate"]["restart"] == "no"
    for name in APPLICATION[1:]:
        assert services[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}


@pytest.mark.no_process
def test_lasting_services_are_checked_and_restarted_and_only_the_web_has_a_port(services):
    for name in services.keys() - {"migrate"}:
        assert services[name]["healthcheck"]["test"]
        assert services[name]["restart"] == "unless-stopped"
    assert {name: each["ports"] for name, each in services.items() if "ports" in each} == {
        "web": ["127.0.0.1:8000:8000"]
    }


@pytest.mark.no_process
def test_the_database_and_the_shared_secret_key_are_on_volumes(services):
    assert set(compose_file(POSTGRES_PASSWORD="given")["volumes"]) == {"data", "database"}
    assert services["db"]["volumes"] == ["database:/var/lib/postgresql/data"]
    for name in APPLICATION:
        assert services[name]["volumes"] == [f"data:{services[name]['environment']['FMEA_DATA_DIR']}"]


@pytest.mark.no_process
def test_the_image_runs_unprivileged_and_is_given_all_that_the_wheel_needs():
    last_stage = (ROOT / "Dockerfile").read_text().split("\nFROM ")[-1]
    assert int(re.findall(r"^USER (\d+)$", last_stage, re.MULTILINE)[-1]) > 0
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", "constraints.txt", project["project"]["readme"], *wheel["packages"]}
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert {"*", *(f"!{name}" for name in needed | set(wheel["force-include"]))} <= set(rules)


@pytest.mark.services
def test_its_commands_and_settings_run_two_web_servers_two_workers_and_the_sweep(postgres, new_redis, install):
    services = compose_file(POSTGRES_PASSWORD=postgres.password)["services"]
    redis = new_redis(command=services["redis"]["command"])
    assert services["db"]["environment"]["POSTGRES_USER"] == postgres.user
    database_url = postgres.new_database(services["db"]["environment"]["POSTGRES_DB"])
    installation = install(DATABASE_URL=database_url)

    def container(name, copy=0):
        """The service with loopback in place of the network, and folders in place of its mounts."""
        port = free_port()
        places = {
            "db:5432": f"127.0.0.1:{postgres.port}",
            "redis:6379": f"127.0.0.1:{redis.port}",
            "5432": str(postgres.port),
            "6379": str(redis.port),
            "8000": str(port),
            "0.0.0.0": "127.0.0.1",
            "/data": str(installation.data),
            "/tmp/heartbeat": str(installation.folder / f"{name}-{copy}-heartbeat"),
        }
        pattern = rf"(?<![0-9a-f])(?:{'|'.join(map(re.escape, places))})(?![0-9a-f])"
        text = re.sub(pattern, lambda match: places[match[0]], json.dumps(services[name]))
        return json.loads(text) | {"url": f"http://127.0.0.1:{port}"}

    def start(service):
        program, *arguments = service["command"]
        assert program == "quorum-fmea"
        process = installation.start(*arguments, **service["environment"])
        process.url = service["url"]
        return process

    def healthy(service):
        kind, program, *arguments = service["healthcheck"]["test"]
        program = {"python": sys.executable, "pg_isready": postgres.programs / "pg_isready"}.get(program, program)
        command = ["sh", "-c", program] if kind == "CMD-SHELL" else [program, *arguments]
        return subprocess.run(command, capture_output=True).returncode == 0

    assert healthy(container("db"))
    assert healthy(container("redis"))
    migration = start(container("migrate"))
    assert migration.wait() == 0
    lasting = [container(name, copy) for copy, name in enumerate(["web", "web", "worker", "worker", "sweep"])]
    assert not any(map(healthy, lasting))
    web, other_web, worker, other_worker, sweep = map(start, lasting)
    for process, line in [(web, SERVING), (other_web, SERVING), (worker, WORKING), (other_worker, WORKING)]:
        process.wait_for_output(line)
    wait_until(lambda: all(map(healthy, lasting)), "every health check passes")

    study = Study(installation, Visitor.first_of(web))
    elsewhere = Visitor(other_web.url)
    elsewhere.session.cookies.update(study.visitor.session.cookies)
    study.rate_all(7, elsewhere)
    study.expect_to_catch_up()

    assert (worker.press_ctrl_c(), other_web.stop()) == (0, 0)
    study.rate_all(8)
    study.expect_to_catch_up()

    # A change that no message announces: only the sweep can notice it.
    assert web.stop() == 0
    installation.query("UPDATE assessments_project SET revision = revision + 1")
    wait_until(lambda: not study.is_behind(), "the sweep has queued the ranking")
    assert (other_worker.stop(), sweep.stop()) == (0, 0)
    assert "Traceback" not in installation.logs
    assert postgres.password not in installation.logs
