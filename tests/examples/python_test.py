"""Follows docs/python.md."""

import math
import shlex
import socket
import unittest

import numpy as np

from boards import BOARDS, Sight
from manual import PRINTED_ADDRESS, PROJECT, ManualTest, code_blocks

TOKEN = "a-token-for-the-examples"


class PythonTest(ManualTest):
    address: str

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.address = cls.enterClassContext(cls.serving())

    def follow(self, commands: str, exit_code: int = 0) -> str:
        """Sets up, and runs the commands with the test's server in place of the printed one."""
        _, setting_up = code_blocks("python.md", "sh", "Setting up on Debian")
        return self.shell(setting_up + commands.replace(PRINTED_ADDRESS, self.address), exit_code)

    def check_stops(self, count: int, width: int, height: int) -> None:
        for stop in range(count):
            angle = math.radians(15 * stop)
            picture = self.home / f"stop-{stop}.png"
            sight = Sight(width, height, eye=(7 * math.sin(angle), 1, 7 * math.cos(angle)))
            sight.check_video_frame(picture)
            picture.unlink()

    def test_these_tests_run_with_the_printed_packages(self) -> None:
        install, _ = code_blocks("python.md", "sh", "Setting up on Debian")
        listed = (PROJECT / "scripts/packages.txt").read_text().split()
        self.assertLessEqual(set(install.removeprefix("sudo apt install").split()), set(listed))

    def test_examples(self) -> None:
        [commands] = code_blocks("python.md", "sh", "The examples")
        rows = [line.split() for line in self.follow(commands).splitlines()]
        sight = Sight()
        with np.load(self.home / "arrays.npz") as arrays:
            sight.check_arrays(**arrays)
        for number, board in enumerate(BOARDS, 1):
            pixels = (sight.ids == number).sum()
            self.assertIn(f"{number} {pixels} {7 - board.z:.2f} m '{board.name}'".split(), rows)
        self.check_stops(3, 640, 360)

    def test_code_on_the_page(self) -> None:
        program = "".join(code_blocks("python.md", "python"))
        program += "np.savez('page.npz', color, depth, ids, depths)"
        printed = self.follow(f"python3 -c {shlex.quote(program)}")
        with np.load(self.home / "page.npz") as arrays:
            color, depth, ids, depths = arrays.values()
        sights = [Sight(640, 480, eye=(x, 2, 6), fov=60) for x in (-1, 0, 1)]
        sights[1].check_arrays(color, depth, ids)
        for sight, depth in zip(sights, depths, strict=True):
            sight.check_depth(depth)
        self.assertEqual(printed, f"door is {sights[1].depth[240, 320]:.2f} m away\n")

    def test_a_stream_of_odd_size_rests_for_longer_than_the_server_bears_silence(self) -> None:
        self.follow(f"python3 examples/python/stream.py --server {self.address} --size 201x121 "
                    "--stops 2 --pause 13")
        self.check_stops(2, 201, 121)

    def test_token_and_tls(self) -> None:
        (self.home / "tokens").write_text(f"script viewer {TOKEN}\n")
        (self.home / "token").write_text(f"{TOKEN}\n")
        self.shell("openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test "
                   "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem")
        with self.serving("--tokens-file=tokens", "--tls-cert=cert.pem",
                          "--tls-key=key.pem") as address:
            arrays, stream = (
                f"python3 examples/python/{name}.py --server {address} --size 200x120"
                for name in ("arrays", "stream"))
            self.follow(f"AFAR_TOKEN={TOKEN} {arrays} --ca cert.pem -o private.npz\n"
                        f"{stream} --ca cert.pem --token-file token --stops 1")
            self.assertIn("UNAUTHENTICATED", self.follow(f"{stream} --ca cert.pem", exit_code=1))
            # No root vouches for this certificate.
            self.assertIn("UNAVAILABLE", self.follow(f"{arrays} --tls", exit_code=1))
        with np.load(self.home / "private.npz") as saved:
            Sight(200, 120).check_arrays(**saved)
        self.check_stops(1, 200, 120)

    def test_a_failure_is_one_line_with_its_cause(self) -> None:
        with socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            causes = {f"--server 127.0.0.1:{deaf.getsockname()[1]}": "UNAVAILABLE",
                      f"--server {self.address} --scene attic": "NOT_FOUND.*attic",
                      f"--server {self.address} --size 99999x2": "99999",
                      f"--server {self.address} --token-file absent": "absent"}
            for name in "arrays", "stream":
                for flags, cause in causes.items():
                    with self.subTest(name=name, flags=flags):
                        printed = self.follow(f"python3 examples/python/{name}.py {flags}", 1)
                        self.assertRegex(printed, rf"\A.*{cause}.*\n\Z")


if __name__ == "__main__":
    unittest.main()
