"""What the checks of the deployment files share."""

import contextlib
import http.client
import os
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
DEPLOY = PROJECT / "deploy"
AFAR = PROJECT / "build/bin/afar"
# Nothing that names a proxy, a cluster or a Docker engine reaches the programs.
ENVIRONMENT = {"PATH": os.environ["PATH"]}


def run(*command: str | Path, stdin: str = "", environment: Mapping[str, str] = {}) -> str:
    """Returns the standard output. A failure raises an error that holds all that it printed."""
    done = subprocess.run(command, input=stdin, env={**ENVIRONMENT, **environment},
                          capture_output=True, text=True, timeout=300)
    if done.returncode != 0:
        raise AssertionError(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


@contextlib.contextmanager
def running(command: Sequence[str | Path], log: Path,
            environment: Mapping[str, str] = {}) -> Iterator["subprocess.Popen[bytes]"]:
    with log.open("w") as output, subprocess.Popen(
            command, env={**ENVIRONMENT, **environment}, stdin=subprocess.DEVNULL, stdout=output,
            stderr=output) as process:
        try:
            yield process
        finally:
            process.kill()


def free_ports(count: int) -> list[int]:
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


def make_certificate(folder: Path) -> tuple[Path, Path]:
    """Writes cert.pem, which is for 127.0.0.1 and signs itself, and key.pem."""
    certificate, key = folder / "cert.pem", folder / "key.pem"
    run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-subj",
        "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    return certificate, key


def http_get(port: int, path: str) -> tuple[int, str]:
    """The status and the body, from loopback. The status is 0 if nothing listens yet."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as client:
        try:
            client.request("GET", path)
            answer = client.getresponse()
            return answer.status, answer.read().decode()
        except ConnectionError:
            return 0, ""


def wait_until(condition: Callable[[], bool], log: Path, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"Gave up waiting. {log.name} ends:\n{log.read_text()[-3000:]}")
        time.sleep(0.1)


def check_balancer(files: Iterable[str], variables: Mapping[str, str]) -> None:
    """Has HAProxy check the files of deploy/haproxy that have these names. A warning fails."""
    run(*haproxy_command(files), "-c", environment={**variables, "AFAR_NAMESERVER": "127.0.0.1:53"})


def haproxy_command(files: Iterable[str]) -> list[str]:
    paths = (str(DEPLOY / "haproxy" / Path(file).name) for file in files)
    return ["haproxy", "-dW", *(word for path in paths for word in ("-f", path))]


class FolderTest(unittest.TestCase):
    """Each test has an empty folder."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
