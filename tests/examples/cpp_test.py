"""Follows docs/client-library.md, with an installed library that has been moved."""

import os
import re
import shlex
import socket
import unittest
from pathlib import Path

from boards import Sight
from manual import PRINTED_ADDRESS, PROJECT, ManualTest, code_blocks

PAGE = "client-library.md"
BUILD = Path(os.environ["AFAR_BUILD"])

# Linking every object shows that the package names all the libraries that any of them needs,
# and that each may go into a shared library.
SNIPPETS_PROJECT = """
cmake_minimum_required(VERSION 3.24)
project(snippets LANGUAGES CXX)
find_package(Afar 0.1 REQUIRED)
find_package(Afar 0.1 REQUIRED)
add_executable(snippets snippets.cc)
target_link_libraries(snippets PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,Afar::client>")
file(TOUCH empty.cc)
add_library(plugin SHARED empty.cc)
target_link_libraries(plugin PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,Afar::client>")
"""


class CppTest(ManualTest):
    prefix: Path

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        install, _ = code_blocks(PAGE, "sh", "Installing")
        cls.shell(f"mkdir first && cd first && HOME=$PWD && ln -s {shlex.quote(str(BUILD))} build\n"
                  f"{install}mv .local .. && cd .. && rm -r first")
        cls.prefix = cls.home / ".local"

    def write_project(self, name: str, lists: str) -> str:
        """Returns the command that configures it."""
        (self.home / name).mkdir()
        (self.home / name / "CMakeLists.txt").write_text(lists)
        return f"cmake -S {name} -B build/{name} -DCMAKE_PREFIX_PATH=$HOME/.local"

    def test_first_program(self) -> None:
        [commands] = code_blocks(PAGE, "sh", "A first program")
        with self.serving() as address, socket.socket() as deaf:
            self.shell(commands.replace(PRINTED_ADDRESS, address))
            deaf.bind(("127.0.0.1", 0))
            causes = {"": "usage",
                      f"127.0.0.1:{deaf.getsockname()[1]} a.png": "no server answers",
                      f"{address} a.png attic": "attic",
                      f"{address} absent/a.png boards": "absent/a.png: No such file"}
            for arguments, cause in causes.items():
                self.assertIn(cause, self.shell(f"build/example/still {arguments}", exit_code=1))
        Sight().check_still(self.home / "still.png")
        self.assertFalse((self.home / "a.png").exists())

        # The package adds its own headers and the standard, and no other flag.
        compiling = self.shell("ninja -C build/example -t commands still").splitlines()[0]
        self.assertEqual(compiling.split(" -MD ")[0].split()[1:],
                         ["-isystem", str(self.prefix / "include"), "-std=gnu++20"])

    def test_code_on_the_page(self) -> None:
        configure = self.write_project("snippets", SNIPPETS_PROJECT)
        main = Path(__file__).with_name("snippets_main.cc").read_text()
        (self.home / "snippets/snippets.cc").write_text("".join(code_blocks(PAGE, "cpp")) + main)
        self.shell(f"{configure} && cmake --build build/snippets\n"
                   "mkdir house store && cp boards.gltf house")
        with self.serving("--store=store") as address:
            printed = self.shell(f"build/snippets/snippets {address} sharp.ppm")
        self.assertEqual(printed.splitlines()[-1], "door, and house with 6 triangles")
        Sight(201, 121).check_video_frame(self.home / "sharp.ppm")

    def test_the_prefix_has_only_afar_and_names_no_other_place(self) -> None:
        self.assertEqual([path.name for path in (self.prefix / "include").iterdir()], ["afar"])
        for path in self.prefix.rglob("*"):
            if path.is_file() and path.suffix != ".a":
                self.assertIn(path.suffix, (".h", ".cmake"))
                for place in PROJECT, BUILD, self.home:
                    self.assertNotIn(f"{place}/", path.read_text(), path)

    def test_each_header_is_documented_and_compiles_alone(self) -> None:
        headers = {path.name for path in self.prefix.glob("include/afar/*.h")}
        page = (PROJECT / "docs" / PAGE).read_text()
        self.assertEqual(headers, set(re.findall(r"^\| `<afar/(\w+\.h)>`", page, re.MULTILINE)))
        read = set()
        for header in headers:
            read.update(self.shell(
                f"echo '#include <afar/{header}>' | c++ -std=c++20 -I .local/include -fsyntax-only "
                "-Wall -Wextra -Werror -MMD -MF /dev/stdout -x c++ -").split())
        # The messages' headers are protoc's, and none is installed that those do not need.
        for path in self.prefix.glob("include/afar/v1/*"):
            self.assertIn(str(path.relative_to(self.home)), read)

    def test_a_newer_version_is_not_promised(self) -> None:
        configure = self.write_project("newer", "project(newer NONE)\n"
                                       "find_package(Afar 99 REQUIRED)\n")
        self.assertIn("considered but not accepted", self.shell(configure, exit_code=1))

    def test_missing_libraries_are_named(self) -> None:
        printed = self.shell("PKG_CONFIG_LIBDIR=$HOME cmake -S examples/cpp -B build/bare "
                             "-DCMAKE_PREFIX_PATH=$HOME/.local", exit_code=1)
        self.assertIn("gRPC and FFmpeg", " ".join(printed.split()))


if __name__ == "__main__":
    unittest.main()
