"""Tries Afar on a bare Debian 12 that debootstrap makes, without Docker.

  image  replays docker/Dockerfile's CPU image, then serves a scene from it as its user
  demo   runs the README's scripts/demo in a fresh copy of the checkout, and fetches a picture
  test   runs the README's scripts/test there

The root, the downloads and the layers stay in ~/.cache/afar-replay, which may be deleted.
"""

import argparse
import fcntl
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from bare_root import CACHE, bare_root, run_in
from image_builder import ImageBuilder, copy_files
from support import PROJECT

PARTS = ("image", "demo", "test")


def replay_image(ccache: Path, scratch: Path) -> None:
    builder = ImageBuilder(PROJECT, ccache)
    image = builder.build("cpu")
    builder.forget_unused_layers()
    print("\n== Serving from the image", flush=True)
    run_in(image.layers, scratch / "container",
           ["/run/try-image", shlex.join(image.commands["HEALTHCHECK"]),
            *image.commands["ENTRYPOINT"], *image.commands["CMD"]],
           environment={"HOME": image.folder, **image.environment}, folder=image.folder,
           user=image.user, read_only={"/run/try-image": PROJECT / "tests/deploy/try-image"},
           online=False)


def run_in_checkout(command: str, ccache: Path, scratch: Path) -> None:
    """Calls share one machine, as a reader's commands would."""
    machine = scratch / "machine"
    if not machine.exists():
        names = subprocess.check_output(
            ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"],
            cwd=PROJECT, text=True).split("\0")
        copy_files(((PROJECT / name, f"src/{name}") for name in names
                    if (PROJECT / name).is_file()), machine)
    print(f"\n== {command}", flush=True)
    run_in([bare_root()], machine, [command], environment={"CCACHE_DIR": "/var/cache/ccache"},
           folder="/src", writable={"/var/cache/ccache": ccache})


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/replay-image", description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all three")
    parser.add_argument("--ccache", type=Path, default=CACHE / "ccache", metavar="FOLDER",
                        help="the compiler cache to use, such as this machine's own")
    arguments = parser.parse_args()
    parts = arguments.parts or PARTS
    if not set(parts) <= set(PARTS):
        parser.error(f"a part is one of: {', '.join(PARTS)}")
    if os.geteuid() != 0:
        parser.error("debootstrap and mount need root")
    os.umask(0o022)
    ccache = arguments.ccache.resolve()
    ccache.mkdir(parents=True, exist_ok=True)
    CACHE.mkdir(parents=True, exist_ok=True)
    # The roots hold set-user-id programs that nobody updates.
    CACHE.chmod(0o700)
    failed = []
    with open(CACHE / "lock", "w") as lock, tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for part in parts:
            try:
                if part == "image":
                    replay_image(ccache, Path(scratch))
                else:
                    command = "tests/deploy/try-demo" if part == "demo" else "scripts/test"
                    run_in_checkout(command, ccache, Path(scratch))
            except subprocess.CalledProcessError:
                failed.append(part)
    print("\n== Results")
    for part in parts:
        print("FAILED" if part in failed else "passed", part)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
