"""docker/, through Compose's own parser. Building an image is left to scripts/replay-image."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

from afar_flags import unknown_settings
from dockerfile import context_files, read_instructions, read_stages
from support import (AFAR, DEPLOY, ENVIRONMENT, PROJECT, FolderTest, check_balancer, free_ports,
                     make_certificate, run, running, wait_until)

DOCKER = PROJECT / "docker"
STAGES = read_stages(DOCKER / "Dockerfile")


def compose(*files: str) -> dict[str, Any]:
    options = [f"--file={DOCKER / file}" for file in files]
    return dict(json.loads(run("docker-compose", *options, "config", "--format=json")))


def image_command() -> list[str]:
    [command] = [step.text for step in STAGES["runtime"].instructions if step.keyword == "CMD"]
    return list(json.loads(command))


class DockerTest(FolderTest):
    def test_afar_has_each_flag_and_variable(self) -> None:
        variables = [name for step in read_instructions(DOCKER / "Dockerfile")
                     if step.keyword == "ENV" for name in re.findall(r"(\w+)=", step.text)]
        self.assertEqual(unknown_settings(image_command(), variables), [])
        services = compose("compose.yaml", "compose.tls.yaml")["services"]
        for name in ("server-1", "server-2", "gateway"):
            command = services[name].get("command") or image_command()
            self.assertEqual(unknown_settings(command, services[name]["environment"]), [])

    def test_a_misspelt_setting_is_noticed(self) -> None:
        self.assertEqual(unknown_settings(["serve", "--stor"], ["AFAR_TOKEN_FILE", "TZ"]),
                         ["--stor", "AFAR_TOKEN_FILE"])

    def test_the_balancer_accepts_its_settings(self) -> None:
        balancer = compose("compose.yaml")["services"]["balancer"]
        check_balancer(balancer["command"][1::2], balancer["environment"])

    def test_ports_are_on_loopback_and_mounted_folders_exist(self) -> None:
        for service in compose("compose.yaml", "compose.tls.yaml")["services"].values():
            for port in service.get("ports", []):
                self.assertEqual(port["host_ip"], "127.0.0.1")
            for volume in service.get("volumes", []):
                self.assertTrue(volume["type"] == "volume" or Path(volume["source"]).is_dir())

    def test_prometheus_scrapes_by_names_that_are_allowed(self) -> None:
        services = compose("compose.yaml")["services"]
        hosts = re.findall(r'"([\w-]+):8080"', (DEPLOY / "prometheus/compose.yaml").read_text())
        self.assertEqual(len(hosts), 3)
        for host in hosts:
            self.assertIn(host, services[host]["environment"]["AFAR_ALLOW_HOST"].split(","))

    def test_a_server_has_time_to_drain(self) -> None:
        server = compose("compose.yaml")["services"]["server-1"]
        drain = sum(int(server["environment"][f"AFAR_DRAIN_{key}"]) for key in ("DELAY", "TIMEOUT"))
        self.assertLess(drain, int(server["stop_grace_period"].removesuffix("s")))

    def test_both_images_end_as_a_user_who_is_not_root(self) -> None:
        for name in ("cpu", "cuda"):
            last = STAGES[name].instructions[-1]
            self.assertEqual((last.keyword, last.text), ("USER", "10001:10001"))

    def test_the_build_gets_what_it_copies_and_no_secret(self) -> None:
        files = context_files(PROJECT)
        for step in read_instructions(DOCKER / "Dockerfile"):
            if step.keyword == "COPY" and not step.options and step.text != ". .":
                self.assertIn(Path(step.text.split()[0]), files)
        shutil.copy(PROJECT / ".dockerignore", self.folder)
        (self.folder / "docker").mkdir()
        run(DOCKER / "make-secrets", self.folder / "docker/secrets")
        self.assertEqual(context_files(self.folder), [])

    def test_secrets_are_made_once(self) -> None:
        secrets = self.folder / "secrets"
        run(DOCKER / "make-secrets", secrets)
        for secret in compose("compose.yaml")["secrets"].values():
            self.assertTrue((secrets / Path(secret["file"]).name).read_text())
        self.assertEqual(secrets.stat().st_mode & 0o777, 0o700)
        with self.assertRaisesRegex(AssertionError, "exists"):
            run(DOCKER / "make-secrets", secrets)

    def test_a_server_takes_the_secrets_and_passes_the_health_check(self) -> None:
        run(DOCKER / "make-secrets", self.folder / "secrets")
        certificate, key = make_certificate(self.folder)
        with_tls = {"AFAR_TLS_CERT": str(certificate), "AFAR_TLS_KEY": str(key)}
        for tls in (dict[str, str](), with_tls):
            variables = {
                **compose("compose.yaml")["services"]["server-1"]["environment"],
                "AFAR_GRPC": "127.0.0.1:0", "AFAR_HTTP": f"127.0.0.1:{free_ports(1)[0]}",
                "AFAR_TOKENS_FILE": f"{self.folder}/secrets/tokens", "AFAR_BACKEND": "cpu",
                "AFAR_CACHE_DIR": f"{self.folder}/cache", **tls}

            def is_healthy() -> bool:
                return subprocess.run(DOCKER / "health-check", env={**ENVIRONMENT, **variables},
                                      capture_output=True).returncode == 0

            self.assertFalse(is_healthy())
            log = self.folder / "server.log"
            with running([AFAR, "serve", f"--store={self.folder}/store"], log, variables):
                wait_until(is_healthy, log, seconds=60)
