"""The names that programs rely on. Run it with a release's folder to store them there."""

import os
import re
import subprocess
import sys
from pathlib import Path

import yaml  # type: ignore[import]

PROJECT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("AFAR_BIN", PROJECT / "build/bin"))
BUF = PROJECT / "node_modules/.bin/buf"


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def flags() -> set[str]:
    found = set()
    for program in ("afar", "afar-client"):
        commands = output_of(PROGRAMS / program, "--help").partition("ommands:")[2]
        for command in re.findall(r"^  ([a-z]+) ", commands, re.M):
            text = output_of(PROGRAMS / program, command, "--help")
            for pair in re.findall(r"^ {1,8}(?:(-\w), ?)?(--[a-z0-9-]+)", text, re.M):
                found |= {f"flag {program} {command} {flag}" for flag in pair if flag}
    return found


def routes() -> set[str]:
    paths = yaml.safe_load((PROJECT / "docs/openapi.yaml").read_text())["paths"]
    return {f"route {method.upper()} {path}" for path, methods in paths.items()
            for method in methods if method != "parameters"}


def metrics() -> set[str]:
    return {f"metric {name}" for source in (PROJECT / "server").rglob("*.cc")
            for name in re.findall(r'"(afar_[a-z_]+)"', source.read_text())}


def names() -> set[str]:
    return flags() | routes() | metrics()


def store(release: Path) -> None:
    (release / "names.txt").write_text("".join(f"{name}\n" for name in sorted(names())))
    output_of(BUF, "build", PROJECT / "proto", "--exclude-source-info",
              "-o", release / "protos.binpb")


if __name__ == "__main__":
    store(Path(sys.argv[1]))
