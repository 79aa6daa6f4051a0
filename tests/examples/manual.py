"""Runs the manual's commands, as a user would, against a real server."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

import boards

PROJECT = Path(__file__).resolve().parents[2]
PRINTED_ADDRESS = "127.0.0.1:50051"


def code_blocks(page: str, language: str, heading: str = "") -> list[str]:
    """Those of a page of docs/, or of one of its sections."""
    text = (PROJECT / "docs" / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


class ManualTest(unittest.TestCase):
    """A class's tests share a home folder, with copies of examples/ and proto/, and a pack."""

    home: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        for folder in "examples", "proto":
            shutil.copytree(PROJECT / folder, cls.home / folder)
        boards.write_gltf(cls.home / "boards.gltf")
        (cls.home / "recipe").write_text(boards.RECIPE)
        cls.shell("afar compile boards.gltf --recipe recipe -o boards.afar")

    @classmethod
    def environment(cls) -> dict[str, str]:
        """No token or proxy of the caller's gets in, and python3 is Debian's."""
        return {"HOME": str(cls.home), "CMAKE_GENERATOR": "Ninja",
                "PATH": f"{os.environ['AFAR_BIN']}:/usr/bin:{os.environ['PATH']}"}

    @classmethod
    def shell(cls, script: str, exit_code: int = 0) -> str:
        """Returns all that it printed."""
        done = subprocess.run(["bash", "-ec", script], cwd=cls.home, env=cls.environment(),
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if done.returncode != exit_code:
            raise AssertionError(f"{script}\nended with {done.returncode}:\n{done.stdout}")
        return done.stdout

    @classmethod
    @contextlib.contextmanager
    def serving(cls, *flags: str) -> Iterator[str]:
        """Serves the pack, and gives the gRPC address."""
        command = ["afar", "serve", "boards.afar", "--grpc=127.0.0.1:0", "--http=127.0.0.1:0",
                   "--backend=cpu", "--codecs=h264", "--log-level=warn", *flags]
        with subprocess.Popen(command, cwd=cls.home, env=cls.environment(), text=True,
                              stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout
                yield server.stdout.readline().split()[-1]
            finally:
                server.kill()
