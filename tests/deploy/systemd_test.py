"""deploy/systemd, through systemd's own checkers."""

import re
import shlex

from afar_flags import unknown_settings
from support import AFAR, DEPLOY, FolderTest, run

UNIT = DEPLOY / "systemd/afar.service"
SETTINGS = DEPLOY / "systemd/afar.conf"


def value_of(key: str, text: str) -> str:
    [value] = re.findall(rf"^{key} ?= ?(.*)", text, re.M)
    return str(value)


class SystemdTest(FolderTest):
    def test_the_unit_is_valid(self) -> None:
        unit = self.folder / UNIT.name
        unit.write_text(UNIT.read_text().replace("ExecStart=afar", f'ExecStart="{AFAR}"'))
        # Without --recursive-errors, a misspelt key would only warn.
        run("systemd-analyze", "verify", "--recursive-errors=no", unit)
        unit.write_text(unit.read_text().replace("PrivateTmp", "PrivateTemp"))
        with self.assertRaisesRegex(AssertionError, "PrivateTemp"):
            run("systemd-analyze", "verify", "--recursive-errors=no", unit)

    def test_the_unit_is_confined(self) -> None:
        # In tenths of systemd's exposure level, which runs from 0 to 10.
        said = run("systemd-analyze", "security", "--offline=true", "--threshold=20", UNIT)
        self.assertIn("OK", said.splitlines()[-1])

    def test_the_units_user_is_made(self) -> None:
        (self.folder / "etc").mkdir()
        run("systemd-sysusers", f"--root={self.folder}", DEPLOY / "systemd/afar.sysusers")
        user = value_of("User", UNIT.read_text())
        self.assertRegex((self.folder / "etc/passwd").read_text(), f"(?m)^{user}:")

    def test_afar_has_each_flag_and_setting(self) -> None:
        unit = UNIT.read_text()
        settings = re.findall(r"^#?([a-z-]+) = ", SETTINGS.read_text(), re.M)
        self.assertIn("tls-key", settings)
        arguments = shlex.split(value_of("ExecStart", unit))[1:] + [f"--{key}" for key in settings]
        self.assertEqual(unknown_settings(arguments, re.findall(r"AFAR_\w+", unit)), [])

    def test_the_server_has_time_to_drain(self) -> None:
        drain = sum(int(value_of(key, SETTINGS.read_text()))
                    for key in ("drain-delay", "drain-timeout"))
        self.assertLess(drain, int(value_of("TimeoutStopSec", UNIT.read_text())))
