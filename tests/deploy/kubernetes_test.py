"""deploy/kubernetes, through kustomize and a real API server."""

import json
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from afar_flags import unknown_settings
from api_server import ApiServer, api_server
from support import (DEPLOY, FolderTest, check_balancer, free_ports, http_get, make_certificate,
                     run, running, wait_until)

KUBERNETES = DEPLOY / "kubernetes"
Object = dict[str, Any]


def build_with_tls(base: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kustomization.yaml").write_text(json.dumps({
            "resources": [os.path.relpath(base, folder)],
            "components": [os.path.relpath(KUBERNETES / "tls", folder)]}))
        return run("kustomize", "build", folder)


def named(objects: list[Object], kind: str, name: str) -> Object:
    [found] = [item for item in objects if (item["kind"], item["metadata"]["name"]) == (kind, name)]
    return found


def variables_of(container: Object, objects: list[Object]) -> dict[str, str]:
    variables: dict[str, str] = {}
    for source in container.get("envFrom", []):
        variables |= named(objects, "ConfigMap", source["configMapRef"]["name"])["data"]
    return variables | {item["name"]: item.get("value", "") for item in container.get("env", [])}


class KubernetesTest(FolderTest):
    server: ApiServer
    # What the API server would store of each way to deploy.
    variants: dict[str, list[Object]]

    @classmethod
    def setUpClass(cls) -> None:
        cls.server = cls.enterClassContext(api_server())
        cls.server.kubectl("create", "-f", KUBERNETES / "base/namespace.yaml")
        cls.server.kubectl("create", "serviceaccount", "default", "--namespace=afar")
        manifests = {path.name: path.read_text() for path in (KUBERNETES / "bake").glob("*.yaml")}
        for name in ("base", "gpu"):
            manifests[name] = run("kustomize", "build", KUBERNETES / name)
            manifests[f"{name} with TLS"] = build_with_tls(KUBERNETES / name)
        cls.variants = {name: cls.dry_run(text) for name, text in manifests.items()}

    @classmethod
    def dry_run(cls, manifest: str) -> list[Object]:
        verb = ["create"] if "generateName" in manifest else ["apply", "--server-side"]
        answer = json.loads(cls.server.kubectl(
            *verb, "--namespace=afar", "--dry-run=server", "--validate=strict",
            "--warnings-as-errors", "--output=json", "--filename=-", stdin=manifest))
        return list(answer.get("items", [answer]))

    def workloads(self) -> Iterator[tuple[Object, list[Object]]]:
        """Each pod template, with the objects that come with it."""
        for objects in self.variants.values():
            for item in objects:
                if item["kind"] in ("Deployment", "Job"):
                    yield item["spec"]["template"], objects

    def test_the_api_server_refuses_what_is_wrong(self) -> None:
        job = (KUBERNETES / "bake/merge.yaml").read_text()
        with self.assertRaisesRegex(AssertionError, "unknown field"):
            self.dry_run(job.replace("workingDir", "workDir"))
        with self.assertRaisesRegex(AssertionError, "PodSecurity"):
            self.dry_run(job.replace("runAsNonRoot: true", "runAsNonRoot: false"))

    def test_each_pod_is_admitted_as_restricted(self) -> None:
        pods = [{"apiVersion": "v1", "kind": "Pod", "metadata": {"name": f"pod-{i}"},
                 "spec": template["spec"]} for i, (template, _) in enumerate(self.workloads())]
        admitted = self.dry_run(json.dumps({"apiVersion": "v1", "kind": "List", "items": pods}))
        self.assertEqual(len(admitted), 4 * 3 + 2)

    def test_afar_has_each_flag_and_variable(self) -> None:
        for template, objects in self.workloads():
            [container] = template["spec"]["containers"]
            if container["image"].startswith("afar"):
                arguments = container.get("command", [])[1:] + container.get("args", [])
                self.assertEqual(unknown_settings(arguments, variables_of(container, objects)), [])

    def test_a_pod_has_time_to_drain(self) -> None:
        for template, objects in self.workloads():
            variables = variables_of(template["spec"]["containers"][0], objects)
            drain = sum(int(value) for name, value in variables.items() if "_DRAIN_" in name)
            self.assertLess(drain, template["spec"]["terminationGracePeriodSeconds"])

    def test_the_memory_budgets_fit_in_the_limit(self) -> None:
        objects = self.variants["base"]
        pod = named(objects, "Deployment", "afar-server")["spec"]["template"]["spec"]
        [container] = pod["containers"]
        variables = variables_of(container, objects)
        total = sum(int(variables[f"AFAR_{use}_MEMORY"]) for use in ("SCENE", "PICTURE", "COMPILE"))
        limit = int(container["resources"]["limits"]["memory"].removesuffix("Gi")) * 1024
        self.assertLess(total, limit)

    def test_each_selector_finds_one_deployment_and_its_ports(self) -> None:
        objects = self.variants["base"]
        templates = [item["spec"]["template"] for item in objects if item["kind"] == "Deployment"]
        for item in objects:
            if item["kind"] in ("Service", "PodDisruptionBudget"):
                selector = item["spec"]["selector"]
                labels = selector.get("matchLabels", selector).items()
                [found] = [each for each in templates
                           if labels <= each["metadata"]["labels"].items()]
                self.assertLessEqual(
                    {port["targetPort"] for port in item["spec"].get("ports", [])},
                    {port["name"] for port in found["spec"]["containers"][0]["ports"]})

    def test_the_balancer_accepts_its_settings_and_has_room_for_every_server(self) -> None:
        for objects in (self.variants["base"], self.variants["base with TLS"]):
            pod = named(objects, "Deployment", "afar-balancer")["spec"]["template"]["spec"]
            [container] = pod["containers"]
            [config] = [volume["configMap"] for volume in pod["volumes"] if "configMap" in volume]
            files = named(objects, "ConfigMap", config["name"])["data"]
            self.assertEqual(set(files), {Path(word).name for word in container["args"][1::2]})
            variables = {name: value.replace("$(NAMESPACE)", "afar")
                         for name, value in variables_of(container, objects).items()}
            if "AFAR_CHECK_CA" in variables:
                variables["AFAR_CHECK_CA"] = str(make_certificate(self.folder)[0])
            check_balancer(container["args"][1::2], variables)
            service = named(objects, "Service", variables["AFAR_SERVERS"].partition(".")[0])
            self.assertEqual(service["spec"]["clusterIP"], "None")
            [slots] = re.findall(r"server-template \S+ (\d+)", files["discovered-servers.cfg"])
            autoscaler = named(objects, "HorizontalPodAutoscaler", "afar-server")
            self.assertLess(autoscaler["spec"]["maxReplicas"], int(slots))

    def start_pod(self, deployment: str) -> None:
        """Only in the API server's books."""
        template = named(self.variants["base"], "Deployment", deployment)["spec"]["template"]
        metadata = {"name": f"{deployment}-0", "labels": template["metadata"]["labels"]}
        self.server.kubectl("create", "--namespace=afar", "--filename=-", stdin=json.dumps(
            {"apiVersion": "v1", "kind": "Pod", "metadata": metadata, "spec": template["spec"]}))
        self.server.kubectl("patch", "pod", metadata["name"], "--namespace=afar",
                            "--subresource=status",
                            '--patch={"status": {"phase": "Running", "podIP": "127.0.0.1"}}')

    def test_prometheus_finds_each_pod_and_labels_it(self) -> None:
        ports = {"afar-server": 8080, "afar-gateway": 8080, "afar-balancer": 8404}
        for name in ports:
            self.start_pod(name)
        [port] = free_ports(1)
        config, log = self.folder / "prometheus.yaml", self.folder / "prometheus.log"
        text = (DEPLOY / "prometheus/kubernetes.yaml").read_text().replace(
            "- role: pod\n", f"- role: pod\n        kubeconfig_file: {self.server.kubeconfig}\n")
        # Nothing runs at the pods' addresses, so Prometheus is sent to its own.
        config.write_text(
            f"{text}      - {{target_label: __address__, replacement: '127.0.0.1:{port}'}}\n")
        self.enterContext(running(
            ["prometheus", f"--config.file={config}", f"--storage.tsdb.path={self.folder}/data",
             f"--web.listen-address=127.0.0.1:{port}"], log))

        def targets() -> list[Object]:
            status, body = http_get(port, "/api/v1/targets")
            return list(json.loads(body)["data"]["activeTargets"]) if status == 200 else []

        wait_until(lambda: len(targets()) >= len(ports), log)
        self.assertCountEqual(
            [(target["discoveredLabels"]["__address__"], target["labels"]) for target in targets()],
            [(f"127.0.0.1:{number}",
              {"job": name, "namespace": "afar", "pod": f"{name}-0", "instance": f"{name}-0"})
             for name, number in ports.items()])

    def test_the_adapter_offers_the_autoscalers_metric(self) -> None:
        autoscaler = named(self.variants["base"], "HorizontalPodAutoscaler", "afar-server")
        [metric] = autoscaler["spec"]["metrics"]
        self.assertIn(f"seriesQuery: '{metric['pods']['metric']['name']}{{",
                      (DEPLOY / "prometheus/adapter-values.yaml").read_text())

    def test_the_gpu_overlay_adds_to_the_servers_command(self) -> None:
        base, gpu = (named(self.variants[name], "Deployment", "afar-server")["spec"]["template"]
                     ["spec"]["containers"][0] for name in ("base", "gpu"))
        self.assertEqual(gpu["args"], [*base["args"], "--require-gpu"])
        self.assertEqual(gpu["resources"]["limits"]["nvidia.com/gpu"], "1")
