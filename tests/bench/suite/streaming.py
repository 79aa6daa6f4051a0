"""The whole path from a view to a decoded frame, beside VTK and x264."""

import functools
import re
import resource
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from workbench import (BENCHES, CLIENT, NO_PEER, SUITE, Workbench, has_vtk, json_lines, run,
                       serving, table)


@functools.cache
def vtk_figures(scene: Path, path: Path) -> Any:
    if not has_vtk():
        return None
    return json_lines("xvfb-run", "-a", sys.executable, SUITE / "vtk_peer.py", scene, path)[-1]


def record(bench: Workbench) -> float:
    """Leaves walk.mp4, and returns its frames a second."""
    with serving(bench.pack()) as address:
        started = time.monotonic()
        run(CLIENT, "record", "--server", address, "--path", bench.path, "--size=1280x720",
            "--bitrate=20000000", "-o", bench.folder / "walk.mp4")
        return len(bench.walk["frames"]) / (time.monotonic() - started)


def stream(bench: Workbench) -> None:
    fps = statistics.median(record(bench) for _ in range(3))
    vtk = vtk_figures(bench.scene, bench.short_path(3))
    peer = [f"{vtk['fps']:.2f}", f"{fps / vtk['fps']:.1f}"] if vtk else [NO_PEER, ""]
    table("Streaming", ["", "Afar", "VTK", "Ratio"], [["Frames a second", f"{fps:.1f}", *peer]])


def stream_bench(bench: Workbench, part: str) -> Any:
    return json_lines(BENCHES / "stream_bench", part, bench.pack(), bench.path)[0]


def delay(bench: Workbench) -> None:
    found = stream_bench(bench, "delay")
    table("Delay", ["", "Median", "p99", "Median beyond render, encode and decode"],
          [["Milliseconds", *(f"{found[key]:.1f}" for key in ("p50", "p99", "unexplained_p50"))]])


def viewers(bench: Workbench) -> None:
    fps = stream_bench(bench, "viewers")
    names = {"one": "1", "eight": "8", "ten": "10", "eight_equal": "8, with equal views"}
    table("Viewers", ["Viewers", "Frames a second, together", "Over one viewer's"],
          [[name, f"{fps[key]:.1f}", f"{fps[key] / fps['one']:.2f}"]
           for key, name in names.items()])


def start(bench: Workbench) -> None:
    def median(scene: Path, runs: int) -> list[str]:
        found = []
        for _ in range(runs):
            with tempfile.TemporaryDirectory(dir=bench.folder) as cache:
                found += json_lines("env", f"AFAR_CACHE_DIR={cache}", BENCHES / "stream_bench",
                                    "start", scene, bench.path)
        return [f"{statistics.median(one[key] for one in found):.0f}"
                for key in ("ready", "first_frame")]

    vtk = vtk_figures(bench.scene, bench.short_path(3))
    table("Start", ["Milliseconds", "Ready", "First frame"],
          [["From the pack", *median(bench.pack(), 5)],
           ["From the glTF file, with an empty cache", *median(bench.scene, 3)],
           ["VTK, from the glTF file", "", f"{vtk['first_frame']:.0f}" if vtk else NO_PEER]])


def children_seconds() -> float:
    use = resource.getrusage(resource.RUSAGE_CHILDREN)
    return use.ru_utime + use.ru_stime


def encode(bench: Workbench) -> None:
    if not (bench.folder / "walk.mp4").exists():
        record(bench)
    clip = bench.folder / "walk.nv12"
    run("ffmpeg", "-y", "-i", bench.folder / "walk.mp4", "-pix_fmt", "nv12", "-f", "rawvideo", clip)
    figures = re.findall(r"^(\w+) +\| +([\d.]+) ms a frame, +([\d.]+) Mbit",
                         run(BENCHES / "encode_bench", clip), re.M)
    rows = [[f"Afar, {codec}", milliseconds, rate] for codec, milliseconds, rate in figures]
    rows.append(["x264 alone", NO_PEER, ""])
    if shutil.which("x264"):
        # encode_bench gives the clip's first half this bitrate.
        frames, video = len(bench.walk["frames"]) // 2, bench.folder / "x264.h264"
        before = children_seconds()
        run("x264", "--preset=ultrafast", "--tune=zerolatency", "--threads=1", "--crf=23",
            "--vbv-maxrate=10000", "--vbv-bufsize=2000", "--fps=30", "--input-res=1280x720",
            "--input-csp=nv12", "--demuxer=raw", "--frames", frames, "-o", video, clip)
        rows[-1][1:] = [f"{1000 * (children_seconds() - before) / frames:.1f}",
                        f"{8e-6 * video.stat().st_size * 30 / frames:.2f}"]
    table("Encoding", ["Within 10 Mbit/s", "Processor milliseconds a frame", "Mbit/s"], rows)
