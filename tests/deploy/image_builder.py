"""Builds a Dockerfile's stage as Docker would, with debootstrap's root for Debian's image.

It knows only what docker/Dockerfile's CPU image uses, and refuses the rest.
"""

import dataclasses
import hashlib
import json
import posixpath
import shlex
import shutil
import string
from collections.abc import Callable, Iterable
from pathlib import Path

from bare_root import CACHE, PATH, bare_root, run_in
from dockerfile import Instruction, context_files, read_stages

LAYERS = CACHE / "layers"


@dataclasses.dataclass
class Image:
    layers: list[Path]
    environment: dict[str, str] = dataclasses.field(default_factory=lambda: {"PATH": PATH})
    folder: str = "/"
    user: str = "0:0"
    # ENTRYPOINT, CMD and HEALTHCHECK.
    commands: dict[str, list[str]] = dataclasses.field(default_factory=dict)


def copy_files(pairs: Iterable[tuple[Path, str]], root: Path) -> None:
    """Copies each file to a path inside `root`."""
    for source, target in pairs:
        destination = root / target.lstrip("/")
        destination.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, destination)


class ImageBuilder:
    def __init__(self, project: Path, ccache: Path) -> None:
        self._project = project
        self._ccache = ccache
        self._stages = read_stages(project / "docker/Dockerfile")
        self._files = context_files(project)
        self._used: set[Path] = set()

    def build(self, name: str) -> Image:
        if name not in self._stages:
            if not name.startswith("debian:12"):
                raise SystemExit(f"Cannot replay a stage that starts from {name}.")
            return Image([bare_root()])
        image = self.build(self._stages[name].base)
        for instruction in self._stages[name].instructions:
            print(f"\n== {name}: {instruction.keyword}", *instruction.text.split(), flush=True)
            self._apply(instruction, image)
        return image

    def forget_unused_layers(self) -> None:
        for layer in set(LAYERS.iterdir()) - self._used:
            shutil.rmtree(layer)

    def _apply(self, instruction: Instruction, image: Image) -> None:
        text = instruction.text
        match instruction.keyword:
            case "RUN":
                self._run(instruction, image)
            case "COPY" if not instruction.options:
                self._copy(*text.split(), image=image)
            case "ENV":
                words = shlex.split(string.Template(text).substitute(image.environment))
                image.environment.update(word.partition("=")[::2] for word in words)
            case "WORKDIR":
                image.folder = posixpath.join(image.folder, text)
                self._run(Instruction("RUN", {}, f"mkdir -p {image.folder}"), image, folder="/")
            case "USER":
                image.user = text
            case "ENTRYPOINT" | "CMD" | "HEALTHCHECK":
                image.commands[instruction.keyword] = json.loads(text.removeprefix("CMD"))
            case "EXPOSE":
                pass
            case _:
                raise SystemExit(f"Cannot replay {instruction}.")

    def _run(self, instruction: Instruction, image: Image, folder: str = "") -> None:
        read_only, writable = {}, {}
        for option, value in instruction.options.items():
            mount = dict(field.partition("=")[::2] for field in value.split(","))
            if option == "mount" and mount["type"] == "bind":
                # What the stage's last step made.
                source = self.build(mount["from"]).layers[-1] / mount["source"].lstrip("/")
                read_only[mount["target"]] = source
            elif option == "mount" and mount["target"] == image.environment.get("CCACHE_DIR"):
                writable[mount["target"]] = self._ccache
            else:
                raise SystemExit(f"Cannot replay {instruction}.")
        self._add_layer(image, repr((instruction, read_only)), lambda layer: run_in(
            image.layers, layer, ["sh", "-c", instruction.text], environment=image.environment,
            folder=folder or image.folder, user=image.user, read_only=read_only, writable=writable))

    def _copy(self, source: str, target: str, *, image: Image) -> None:
        target = posixpath.join(image.folder, target)
        if Path(source) in self._files:
            pairs = [(self._project / source,
                      target + Path(source).name if target.endswith("/") else target)]
        else:
            pairs = [(self._project / file, f"{target}/{file.relative_to(source)}")
                     for file in self._files if file.is_relative_to(source)]
        if not pairs:
            raise SystemExit(f"{source} is missing, or .dockerignore leaves it out.")
        contents = [(path, file.stat().st_mode, file.read_bytes()) for file, path in pairs]
        self._add_layer(image, repr(contents), lambda layer: copy_files(pairs, layer))

    def _add_layer(self, image: Image, inputs: str, fill: Callable[[Path], None]) -> None:
        """Calls `fill` unless an earlier run made this layer of the same image and inputs."""
        layer = LAYERS / hashlib.sha256(f"{image}{inputs}".encode()).hexdigest()[:16]
        if layer.exists():
            print("(cached)")
        else:
            partial = layer.with_suffix(".partial")
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir(parents=True)
            fill(partial)
            partial.rename(layer)
        self._used.add(layer)
        image.layers.append(layer)
