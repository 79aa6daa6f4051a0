"""Holds the protos, flags, routes and metrics against those of every stored release."""

import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from interfaces import BUF, PROJECT, names

RELEASES = sorted(Path(__file__).resolve().with_name("releases").iterdir())


def breaks(protos: Path, release: Path) -> str:
    done = subprocess.run([BUF, "breaking", protos, "--against", release / "protos.binpb"],
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return "" if done.returncode == 0 else done.stdout or "buf failed"


class InterfacesTest(unittest.TestCase):
    def test_protos_break_no_release(self) -> None:
        for release in RELEASES:
            self.assertEqual(breaks(PROJECT / "proto", release), "", release.name)

    def test_a_renamed_field_would_be_caught(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            protos = Path(shutil.copytree(PROJECT / "proto", Path(folder) / "proto"))
            view = protos / "afar/v1/view.proto"
            view.write_text(view.read_text().replace("time_seconds", "seconds"))
            self.assertIn("time_seconds", breaks(protos, RELEASES[0]))

    def test_no_released_name_is_gone(self) -> None:
        today = names()
        for release in RELEASES:
            released = set((release / "names.txt").read_text().splitlines())
            self.assertIn("flag afar-client loadtest --viewers", released)
            self.assertEqual(released - today, set(), release.name)


if __name__ == "__main__":
    unittest.main()
