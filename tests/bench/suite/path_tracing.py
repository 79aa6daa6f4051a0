"""The path tracer beside Cycles: the time that each needs for the same noise."""

import json
import math
import shutil
import time
from pathlib import Path
from typing import Any

import numpy as np

from workbench import AFAR, NO_PEER, SUITE, Workbench, json_lines, run, table

FEW, MANY = 16, 256  # Samples per pixel.
SKY_ROWS = 64
SKY, TOP_ROW = 0.5, 512.0  # Radiances. The map's top row stands for a sun at the zenith.


def write_sky(file: Path) -> None:
    def row(radiance: float) -> bytes:
        mantissa, exponent = math.frexp(radiance)
        return bytes([int(mantissa * 256)] * 3 + [exponent + 128]) * 2 * SKY_ROWS

    head = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {SKY_ROWS} +X {2 * SKY_ROWS}\n"
    file.write_bytes(head.encode() + row(TOP_ROW) + row(SKY) * (SKY_ROWS - 1))


def with_afar(pack: Path, job: dict[str, Any]) -> list[float]:
    seconds = []
    view = [f"--{key}={','.join(map(str, job[key]))}" for key in ("eye", "target")]
    for samples, file in job["pictures"]:
        started = time.monotonic()
        run(AFAR, "render", pack, "-o", file, "--mode=reference", "--no-default-lights", *view,
            "--backend=cpu", "--spp", samples, "--fov", job["fov"],
            "--size={}x{}".format(*job["size"]))
        seconds.append(time.monotonic() - started)
    return seconds


def with_cycles(folder: Path, job: dict[str, Any]) -> list[float]:
    file = folder / "cycles.json"
    file.write_text(json.dumps(job))
    # Blender finds its Python by the PATH, and needs the system's.
    found = json_lines("env", "PATH=/usr/bin:/bin", shutil.which("blender") or "blender", "-b",
                       "--python-exit-code", 1, "-P", SUITE / "cycles_peer.py", "--", file)
    return list(found[-1]["seconds"])


def summary(job: dict[str, Any], seconds: list[float]) -> tuple[float, float, float]:
    """The seconds and the relative error of FEW samples, and the picture's mean."""
    few, many = (np.load(file) for _, file in job["pictures"][1:])
    mean = float(many.mean())
    squared = float(np.mean((few - many) ** 2 / (many ** 2 + (0.1 * mean) ** 2)))
    # Both take the same time to start, and the longer holds the shorter's samples.
    return ((seconds[2] - seconds[1]) * FEW / (MANY - FEW), math.sqrt(squared / (1 - FEW / MANY)),
            mean)


def paths(bench: Workbench) -> None:
    write_sky(bench.folder / "sky.hdr")
    small_map = "shadow { resolution: 16 } "
    box = {"scene": str(bench.box), "eye": [0, 1, 3.6], "target": [0, 1, 0], "fov": 40,
           "size": [128, 128], "sky": 0, "sun": 0}
    scene = {"scene": str(bench.scene), **bench.walk["frames"][0], "fov": bench.walk["fov"],
             "size": [160, 90], "sky": SKY, "sun": TOP_ROW * math.pi ** 3 / SKY_ROWS ** 2}
    cases = [(bench.pack("box", small_map, bench.box), box),
             (bench.pack("sky", small_map + 'environment { file: "sky.hdr" }'), scene)]
    rows = []
    for pack, job in cases:
        name = Path(job["scene"]).stem
        # The first only warms up.
        job["pictures"] = [(n, str(bench.folder / f"{name}-{n}.npy")) for n in (1, FEW, MANY)]
        seconds, error, mean = summary(job, with_afar(pack, job))
        rows.append([name, f"{seconds:.2f}", f"{error:.3f}", NO_PEER, "", "", ""])
        if shutil.which("blender"):
            peer_seconds, peer_error, peer_mean = summary(job, with_cycles(bench.folder, job))
            rows[-1][3:] = [f"{peer_seconds:.2f}", f"{peer_error:.3f}", f"{mean / peer_mean:.2f}",
                            f"{seconds / peer_seconds * (error / peer_error) ** 2:.2f}"]
    table("Path tracing", [f"{FEW} samples", "Seconds", "Error", "Cycles' seconds", "Cycles' error",
                           "Brightness over Cycles'", "Time to equal error, over Cycles'"], rows)
