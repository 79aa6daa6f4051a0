"""Reads a Dockerfile's stages, and the files that .dockerignore lets into a build."""

import dataclasses
import fnmatch
import os
import re
import string
from pathlib import Path


@dataclasses.dataclass
class Instruction:
    """`COPY --from=a b c` has the keyword COPY, the options {"from": "a"}, and the text "b c"."""

    keyword: str
    options: dict[str, str]
    text: str


@dataclasses.dataclass
class Stage:
    base: str
    instructions: list[Instruction]


def read_instructions(path: Path) -> list[Instruction]:
    lines = [line for line in path.read_text().splitlines()
             if line.strip() and not line.lstrip().startswith("#")]
    instructions = []
    for line in "\n".join(lines).replace("\\\n", "").splitlines():
        keyword, text = line.split(maxsplit=1)
        options: dict[str, str] = {}
        while option := re.match(r"--([a-z-]+)=(\S+)\s+", text):
            if option[1] in options:
                raise ValueError(f"{path}: cannot read a second --{option[1]} in: {line}")
            options[option[1]] = option[2]
            text = text[option.end():]
        instructions.append(Instruction(keyword, options, text))
    return instructions


def read_stages(path: Path) -> dict[str, Stage]:
    """Each stage by its name, with the defaults of the leading ARGs filled into its base."""
    arguments: dict[str, str] = {}
    stages: dict[str, Stage] = {}
    name = ""
    for instruction in read_instructions(path):
        if instruction.keyword == "FROM":
            base, _, name = instruction.text.split()
            stages[name] = Stage(string.Template(base).substitute(arguments), [])
        elif name:
            stages[name].instructions.append(instruction)
        else:
            argument, _, default = instruction.text.partition("=")
            arguments[argument] = default
    return stages


def context_files(root: Path) -> list[Path]:
    """Paths relative to `root`. The last pattern that matches a file or a folder above it wins."""
    rules = [(line.startswith("!"), Path(line.removeprefix("!")).parts)
             for line in (root / ".dockerignore").read_text().splitlines()
             if line and not line.startswith("#")]

    def is_kept(file: Path) -> bool:
        for keeps, pattern in reversed(rules):
            if len(pattern) <= len(file.parts) and all(
                    map(fnmatch.fnmatchcase, file.parts, pattern)):
                return keeps
        return True

    files = (Path(folder, name).relative_to(root)
             for folder, _, names in os.walk(root) for name in names)
    return sorted(filter(is_kept, files))
