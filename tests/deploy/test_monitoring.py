import json
import re
import socket
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.adapters.servers import program, until
from tests.small_service import small_service

ROOT = Path(__file__).parents[2]
PROMETHEUS = ROOT / "deploy" / "prometheus"
RULES = yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"][0]["rules"]
PANELS = json.loads((ROOT / "deploy" / "grafana" / "dashboards" / "itt-dispatcher.json").read_text())["panels"]
DASHBOARD_QUERIES = [target["expr"] for panel in PANELS for target in panel["targets"]]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with small_service(tmp_path_factory.mktemp("service")) as service:
        service.wait_for_steps(1)
        service.wait_for(lambda: "itt_train_load_ratio" in service.metrics())
        yield service


@pytest.fixture
def prometheus(service, tmp_path):
    """The shipped configuration, pointed at the service, and quicker."""
    settings = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    settings["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    settings["rule_files"] = [str(PROMETHEUS / name) for name in settings["rule_files"]]
    settings["scrape_configs"][0]["static_configs"] = [{"targets": [service.url.removeprefix("http://")]}]
    (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(settings))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    arguments = program("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=data"
    process = subprocess.Popen([*arguments, f"--web.listen-address={address}"], cwd=tmp_path, stderr=subprocess.DEVNULL)
    with process, httpx.Client(base_url=f"http://{address}/api/v1", trust_env=False, timeout=60) as client:
        try:
            yield client
        finally:
            process.kill()


def promtool(*arguments, text=None):
    result = subprocess.run([program("promtool"), *arguments], input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def selectors_in(query):
    """Each name that is no function or keyword, with its label matchers."""
    bare = re.sub(r"\[\w+\]|\b\w+ (without|by|on) \(.*?\)|\bor\b", "", query)
    return re.findall(r"\b[a-z_]\w*\b(?:\{.*?\}|(?!\())", bare)


def test_prometheus_scrapes_the_service_and_every_query_names_series_that_exist(prometheus):
    def result_of(query):
        reply = prometheus.get("/query", params={"query": query})
        assert reply.status_code == 200, reply.text
        return reply.json()["data"]["result"]

    def has_scraped_twice():
        with suppress(httpx.TransportError, AssertionError):
            return result_of("rate(itt_steps_total[1m]) and on () itt_at_risk_teu")

    until(has_scraped_twice, 120)
    for query in DASHBOARD_QUERIES:
        assert result_of(query), query
    for query in DASHBOARD_QUERIES + [rule["expr"] for rule in RULES]:
        assert selectors_in(query) and all(map(result_of, selectors_in(query))), query
    assert [rule["alert"] for rule in RULES if result_of(rule["expr"])] == []
    loaded = prometheus.get("/rules").json()["data"]["groups"][0]["rules"]
    assert [rule["name"] for rule in loaded] == [rule["alert"] for rule in RULES]


def test_promtool_finds_no_fault_in_the_metrics(service):
    promtool("check", "metrics", text=service.get("/metrics").text)


def test_every_alert_is_tested_firing_and_silent_and_has_a_runbook_entry():
    promtool("test", "rules", PROMETHEUS / "alerts.test.yml")
    alerts = [rule["alert"] for rule in RULES]
    scenarios = yaml.safe_load((PROMETHEUS / "alerts.test.yml").read_text())["tests"]
    tested = {(test["alertname"], "exp_alerts" in test) for each in scenarios for test in each["alert_rule_test"]}
    assert tested == {(alert, fires) for alert in alerts for fires in (True, False)}
    assert re.findall(r"^### (Itt\w+)", (ROOT / "docs" / "runbook.md").read_text(), re.MULTILINE) == alerts
    assert [rule["annotations"]["runbook"] for rule in RULES] == [f"docs/runbook.md#{name.lower()}" for name in alerts]


def test_the_dashboard_begins_with_the_gap():
    assert DASHBOARD_QUERIES[0] == "itt_solve_gap_ratio"


def test_the_manual_lists_exactly_the_metrics_there_are(service):
    suffixes = {"counter": "_total"}
    families = text_string_to_metric_families(service.get("/metrics").text)
    served = {family.name + suffixes.get(family.type, "") for family in families if family.name.startswith("itt_")}
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("metrics.md", "tracking.md"))
    assert set(re.findall(r"`(itt_\w+)", manual)) == served
