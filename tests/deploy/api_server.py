"""A real Kubernetes API server with its etcd, on loopback. It has no nodes and no controllers."""

import contextlib
import json
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path

from support import free_ports, make_certificate, run, running, wait_until


class ApiServer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.kubeconfig = folder / "kubeconfig"

    def kubectl(self, *arguments: str | Path, stdin: str = "") -> str:
        return run("kubectl", f"--kubeconfig={self.kubeconfig}",
                   f"--cache-dir={self._folder}/cache", *arguments, stdin=stdin)

    def is_ready(self) -> bool:
        try:
            return self.kubectl("get", "--raw=/readyz") == "ok"
        except AssertionError:
            return False


def write_credentials(folder: Path, port: int) -> None:
    token = secrets.token_hex(16)
    (folder / "tokens.csv").write_text(f"{token},admin,admin,system:masters\n")
    make_certificate(folder)
    cluster = {"server": f"https://127.0.0.1:{port}", "certificate-authority": "cert.pem"}
    (folder / "kubeconfig").write_text(json.dumps({
        "apiVersion": "v1", "kind": "Config", "current-context": "test",
        "clusters": [{"name": "test", "cluster": cluster}],
        "users": [{"name": "test", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}]}))


@contextlib.contextmanager
def api_server() -> Iterator[ApiServer]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        port, client_port, peer_port = free_ports(3)
        clients, peers = f"http://127.0.0.1:{client_port}", f"http://127.0.0.1:{peer_port}"
        write_credentials(folder, port)
        etcd = ["etcd", f"--data-dir={folder}/etcd", f"--listen-client-urls={clients}",
                f"--advertise-client-urls={clients}", f"--listen-peer-urls={peers}",
                f"--initial-advertise-peer-urls={peers}", f"--initial-cluster=default={peers}"]
        api = ["kube-apiserver", f"--etcd-servers={clients}", f"--secure-port={port}",
               "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1",
               # The reconciler refuses a loopback address.
               "--endpoint-reconciler-type=none",
               f"--tls-cert-file={folder}/cert.pem", f"--tls-private-key-file={folder}/key.pem",
               f"--token-auth-file={folder}/tokens.csv", "--authorization-mode=RBAC",
               "--service-account-issuer=https://127.0.0.1",
               f"--service-account-key-file={folder}/key.pem",
               f"--service-account-signing-key-file={folder}/key.pem"]
        log = folder / "kube-apiserver.log"
        with running(etcd, folder / "etcd.log"), running(api, log) as process:
            server = ApiServer(folder)
            wait_until(lambda: process.poll() is not None or server.is_ready(), log)
            if process.poll() is not None:
                raise AssertionError(f"kube-apiserver ended:\n{log.read_text()[-3000:]}")
            yield server
