"""A minimal Debian 12 from debootstrap, and commands run in layers on top of it.

Every mount is made in a namespace that ends with its command, so none outlives it.
"""

import os
import shlex
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

SUITE = "bookworm"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "afar-replay"
DOWNLOADS = CACHE / "downloads"
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
UNSHARE = ["unshare", "--mount", "--propagation=private", "--pid", "--fork", "--kill-child"]
HOST_AUTHORITIES = Path("/etc/ssl/certs/ca-certificates.crt")

# Mounts a root at $root, given $lower, $upper and $work.
MOUNT_ROOT = """
set -eu
mount -t overlay overlay -o "lowerdir=$lower,upperdir=$upper,workdir=$work" "$root"
bind() {
  if [ -d "$1" ]; then mkdir -p "$root$2"; else touch "$root$2"; fi
  mount --bind -o "$3" "$1" "$root$2"
}
mount -t proc proc "$root/proc"
mount -t sysfs -o ro sysfs "$root/sys"
mount -t tmpfs -o mode=755 tmpfs "$root/dev"
mount -t tmpfs -o mode=755 tmpfs "$root/run"
for device in null zero full random urandom tty; do bind "/dev/$device" "/dev/$device" rw; done
mkdir "$root/dev/shm" "$root/dev/pts"
mount -t tmpfs tmpfs "$root/dev/shm"
mount -t devpts -o newinstance devpts "$root/dev/pts"
ln -s pts/ptmx /proc/self/fd "$root/dev/"
ln -s fd/0 "$root/dev/stdin"
ln -s fd/1 "$root/dev/stdout"
ln -s fd/2 "$root/dev/stderr"
"""


def apt_sources() -> dict[str, str]:
    """The mirror that this machine's apt uses for each part of Debian 12."""
    listing = subprocess.check_output(
        ["apt-get", "indextargets", "--format", "$(CODENAME) $(REPO_URI)", "Origin: Debian"],
        text=True)
    mirrors = dict(line.split() for line in listing.splitlines())
    if SUITE not in mirrors:
        raise SystemExit(f"This machine's apt has no list for {SUITE}. Try: apt-get update")
    return {suite: mirrors[suite]
            for suite in (SUITE, f"{SUITE}-updates", f"{SUITE}-security") if suite in mirrors}


def bare_root() -> Path:
    """Makes it on the first call. It holds what Docker's debian image does."""
    root = CACHE / SUITE
    if root.exists():
        return root
    sources = apt_sources()
    partial = root.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    (DOWNLOADS / "partial").mkdir(parents=True, exist_ok=True)
    subprocess.run([*UNSHARE, "debootstrap", "--variant=minbase", f"--cache-dir={DOWNLOADS}",
                    SUITE, str(partial), sources[SUITE]], check=True)
    (partial / "etc/apt/sources.list").write_text(
        "".join(f"deb {mirror} {suite} main\n" for suite, mirror in sources.items()))
    for leftover in [*partial.glob("var/lib/apt/lists/*_*"),
                     *partial.glob("var/cache/apt/archives/*.deb")]:
        leftover.unlink()
    (partial / "etc/dpkg/dpkg.cfg.d/no-sync").write_text("force-unsafe-io\n")
    # No package may start its daemon.
    (partial / "usr/sbin/policy-rc.d").write_text("#!/bin/sh\nexit 101\n")
    (partial / "usr/sbin/policy-rc.d").chmod(0o755)
    return partial.rename(root)


def network_environment() -> dict[str, str]:
    """What apt and npm need to reach their registries as they do on this machine."""
    names = ("http_proxy", "https_proxy", "no_proxy", "npm_config_registry")
    environment = {name: value for name, value in os.environ.items() if name.lower() in names}
    return environment | {"NODE_EXTRA_CA_CERTS": "/run/host-authorities.crt"}


def run_in(layers: Sequence[Path], changes: Path, command: Sequence[str], *,
           environment: Mapping[str, str], folder: str = "/", user: str = "0:0",
           read_only: Mapping[str, Path] = {}, writable: Mapping[str, Path] = {},
           online: bool = True) -> None:
    """Runs `command` on `layers` (lowest first), and leaves what it wrote in the folder `changes`.

    `read_only` and `writable` map paths inside to this machine's. A command that is not `online`
    has a loopback interface of its own, and no other.
    """
    work, root = CACHE / "work", CACHE / "root"
    for needed in (changes, work, root):
        needed.mkdir(parents=True, exist_ok=True)
    read_only = {"/etc/hosts": Path("/etc/hosts"), **read_only}
    environment = {"PATH": PATH, "HOME": "/root", **environment}
    if online:
        read_only |= {"/etc/resolv.conf": Path("/etc/resolv.conf"),
                      "/run/host-authorities.crt": HOST_AUTHORITIES}
        writable = {"/var/cache/apt/archives": DOWNLOADS, **writable}
        environment |= network_environment()
    steps = [] if online else [["ip", "link", "set", "lo", "up"]]
    steps += [["bind", str(source), target, "ro"] for target, source in read_only.items()]
    steps += [["bind", str(source), target, "rw"] for target, source in writable.items()]
    steps.append(["exec", "chroot", f"--userspec={user}", str(root), "env", "--ignore-environment",
                  f"--chdir={folder}", *(f"{name}={value}" for name, value in environment.items()),
                  # A shell stays as process 1, and collects orphans.
                  "sh", "-c", '"$@"; exit $?', "sh", *command])
    subprocess.run(
        [*UNSHARE, *([] if online else ["--net"]), "sh", "-c",
         MOUNT_ROOT + "\n".join(map(shlex.join, steps))],
        env={"PATH": PATH, "lower": ":".join(map(str, reversed(layers))), "upper": str(changes),
             "work": str(work), "root": str(root)},
        stdin=subprocess.DEVNULL, check=True)
