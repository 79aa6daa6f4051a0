"""What the parts of the suite share: inputs, programs, packs and tables."""

import contextlib
import dataclasses
import json
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[3]
AFAR = PROJECT / "build/bin/afar"
CLIENT = PROJECT / "build/bin/afar-client"
BENCHES = PROJECT / "build/tests/bin"
SUITE = Path(__file__).resolve().parent
SUN = "0.3,1,0.2"
NO_PEER = "not installed: see `--install-peers`"

Word = str | int | Path


def run(*words: Word) -> str:
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(f"{Path(str(words[0])).name} failed: {done.stderr.strip()[-1000:]}")
    return done.stdout


def json_lines(*words: Word) -> list[Any]:
    return [json.loads(line) for line in run(*words).splitlines() if line.startswith("{")]


def table(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"\n### {title}\n")
    for row in (heads, ["---"] + ["--:"] * (len(heads) - 1), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def has_vtk() -> bool:
    found = subprocess.run([sys.executable, "-c", "import vtkmodules"], capture_output=True)
    return found.returncode == 0 and shutil.which("xvfb-run") is not None


@contextlib.contextmanager
def serving(pack: Path) -> Iterator[str]:
    """Gives the gRPC address."""
    words = [str(AFAR), "serve", str(pack), "--grpc=127.0.0.1:0", "--http=127.0.0.1:0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                          text=True) as server:
        try:
            line = server.stdout.readline() if server.stdout else ""
            if not line.startswith("gRPC on "):
                raise RuntimeError("the server did not start")
            yield line.split()[-1]
        finally:
            server.terminate()


@dataclasses.dataclass
class Workbench:
    scene: Path
    path: Path
    box: Path
    folder: Path  # For all that a run makes.

    def __post_init__(self) -> None:
        self.walk = json.loads(self.path.read_text())

    def pack(self, name: str = "mesh", recipe: str = "shadow {}",
             scene: Path | None = None) -> Path:
        """Compiled at its first use."""
        pack = self.folder / f"{name}.afar"
        if not pack.exists():
            recipe_file = pack.with_suffix(".txtpb")
            recipe_file.write_text(recipe)
            sun = [] if "environment" in recipe else ["--sun", SUN]
            run(AFAR, "compile", scene or self.scene, "-o", pack, "--recipe", recipe_file, *sun)
        return pack

    def full_pack(self) -> Path:
        """With every mode. The bake is noisy, which does not change what playing it costs."""
        return self.pack("full", "voxel { resolution: 2048 } sun { path { shadow_maps: 3 } } "
                                 "bake { parameter_samples: 4 views: 32 samples_per_pixel: 1 }")

    def short_path(self, step: int) -> Path:
        short = self.folder / f"every-{step}.json"
        short.write_text(json.dumps({**self.walk, "frames": self.walk["frames"][::step]}))
        return short

    def first_view(self) -> dict[str, str]:
        """The path's first camera, as view options."""
        first = self.walk["frames"][0]
        return {"fov": str(self.walk["fov"]),
                **{key: ",".join(map(str, first[key])) for key in ("eye", "target")}}
