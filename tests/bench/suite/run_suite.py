"""Runs Afar's benchmarks, each beside its peer, and prints Markdown."""

import argparse
import functools
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import cuda_report
import frames
import path_tracing
import streaming
import studies
from workbench import PROJECT, Workbench

Part = Callable[[Workbench], None]

# Those of docs/performance.md, in its order.
TABLES: dict[str, Part] = {part.__name__: part for part in (
    streaming.stream, frames.stages, frames.modes, frames.methods, frames.growth, streaming.delay,
    streaming.viewers, streaming.start, streaming.encode, path_tracing.paths, cuda_report.cuda)}
PARTS = TABLES | {name: functools.partial(studies.study, name) for name in studies.COMMANDS}
DATA = PROJECT.parent / "shared"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"all if none is named; `tables` for {', '.join(TABLES)}; "
                             f"or {', '.join(studies.COMMANDS)}")
    inputs = {"scene": ("data/scenes/crytek-sponza/Sponza.gltf", "a glTF scene"),
              "path": ("reference/sponza-walk.json", "a camera path in it: fov, eyes and targets"),
              "box": ("reference/cornell-lambert.gltf", "a Cornell box, 2 m high, open to +Z")}
    for name, (default, meaning) in inputs.items():
        parser.add_argument(f"--{name}", type=Path, default=DATA / default, help=meaning)
    arguments = parser.parse_args()
    arguments.parts = [name for word in arguments.parts or PARTS
                       for name in (TABLES if word == "tables" else [word])]
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part called {name!r}")
    for name in ["scene", "path"] + ["box"] * ("paths" in arguments.parts):
        if not getattr(arguments, name).is_file():
            parser.error(f"there is no {getattr(arguments, name)}: give --{name} {inputs[name][1]}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["a CPU"]
    print(f"{arguments.scene.name} on {len(os.sched_getaffinity(0))} cores of {models[0].strip()}")
    status = 0
    with tempfile.TemporaryDirectory(prefix="bench-", dir=PROJECT / "build") as folder:
        bench = Workbench(arguments.scene.resolve(), arguments.path.resolve(),
                          arguments.box.resolve(), Path(folder))
        for name in arguments.parts:
            try:
                PARTS[name](bench)
            except (RuntimeError, OSError) as error:
                print(f"scripts/bench: {name}: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
