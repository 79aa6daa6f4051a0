"""deploy/prometheus and deploy/grafana, through promtool and against the server's source."""

import json
import re
import shutil
from pathlib import Path

from support import DEPLOY, PROJECT, FolderTest, run

ALERTS = DEPLOY / "prometheus/alerts.yaml"
ALERT_TESTS = Path(__file__).with_name("alerts_test.yaml")
ADAPTER = DEPLOY / "prometheus/adapter-values.yaml"
DASHBOARD = DEPLOY / "grafana/dashboards/afar.json"


def filled(query: str, values: dict[str, str]) -> str:
    for name, value in values.items():
        query = query.replace(name, value)
    return query


class MonitoringTest(FolderTest):
    def check_queries(self, queries: list[str]) -> None:
        rules = [{"record": f"query:{i}", "expr": query} for i, query in enumerate(queries)]
        file = self.folder / "queries.json"
        file.write_text(json.dumps({"groups": [{"name": "queries", "rules": rules}]}))
        self.assertIn(f"{len(queries)} rules found", run("promtool", "check", "rules", file))

    def test_the_scrape_configurations_and_their_rules_are_valid(self) -> None:
        shutil.copy(ALERTS, self.folder)
        (self.folder / "prometheus-token").touch()
        # Debian's promtool cannot read kubernetes.yaml, so kubernetes_test.py runs that one.
        for name in ("compose.yaml", "compose.tls.yaml"):
            text = (DEPLOY / "prometheus" / name).read_text()
            (self.folder / name).write_text(text.replace("/run/secrets", str(self.folder)))
            said = run("promtool", "check", "config", "--lint-fatal", self.folder / name)
            self.assertIn("1 rule files found", said)

    def test_each_alert_fires_when_it_should(self) -> None:
        run("promtool", "test", "rules", ALERT_TESTS)
        self.assertEqual(set(re.findall(r"alert: (\w+)", ALERTS.read_text())),
                         set(re.findall(r"alertname: (\w+)", ALERT_TESTS.read_text())))

    def test_the_dashboards_queries_are_valid(self) -> None:
        panels = json.loads(DASHBOARD.read_text())["panels"]
        self.assertEqual(len({panel["id"] for panel in panels}), len(panels))
        self.check_queries([
            filled(target["expr"], {"$instance": ".+", "$__rate_interval": "1m"})
            for panel in panels if panel["type"] != "row" for target in panel["targets"]])

    def test_the_adapters_queries_are_valid(self) -> None:
        series, metrics = re.findall(r"Query: '(.*)'", ADAPTER.read_text())
        self.check_queries([series, filled(metrics, {
            "<<.Series>>": "afar_viewers", "<<.LabelMatchers>>": 'namespace="afar",pod=~"a|b"',
            "<<.GroupBy>>": "pod"})])

    def test_the_server_has_each_metric(self) -> None:
        name = r"\b(?:afar|process)_[a-z_]+"
        source = "".join(path.read_text() for path in (PROJECT / "server").rglob("*.cc"))
        defined = set(re.findall(f'"({name})"', source))
        for file in (ALERTS, ADAPTER, DASHBOARD):
            used = {word.removesuffix("_bucket") for word in re.findall(name, file.read_text())}
            self.assertTrue(used)
            self.assertEqual(used - defined, set(), file.name)
