"""What one frame costs: by stage, device, mode and method, and as its work grows."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from workbench import BENCHES, Word, Workbench, json_lines, table

STAGES = ("visibility", "surface", "shadow", "ssdo", "lighting", "tone", "yuv")


def measure(pack: Path, path: Path, device: str, *variants: str, cores: int = 0) -> list[Any]:
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    pinned: list[Word] = ["taskset", "--cpu-list", allowed] if cores else []
    results = json_lines(*pinned, BENCHES / "frame_bench", pack, path, device, *variants)
    return [{**result, "total": sum(result["stages"].values())} for result in results]


def stage_table(title: str, results: dict[str, Any]) -> None:
    rows = []
    for name, result in results.items():
        times = result["stages"]
        rest = sum(time for stage, time in times.items() if stage not in STAGES)
        cells = [*(times.get(stage, 0) for stage in STAGES), rest, result["total"]]
        rows.append([name, *(f"{cell:.1f}" if cell >= 0.05 else "" for cell in cells)])
    table(title, ["Milliseconds", *STAGES, "Others", "Total"], rows)


def stages(bench: Workbench) -> None:
    path = bench.short_path(3)
    results = {result["device"]: result for result in measure(bench.pack(), path, "lanes")}
    best = measure(bench.pack(), path, "auto")[0]
    if best["device"] not in results:
        results[best["device"]] = best
    for cores, name in ((1, "One core"), (2, "Two cores")):
        results[name] = measure(bench.pack(), bench.path, "cpu", cores=cores)[0]
    stage_table("Stages", results)
    print(f"\nTwo cores give {results['One core']['total'] / results['Two cores']['total']:.2f} "
          "times one.")


def modes(bench: Workbench) -> None:
    variants = {"Mesh": "mode=mesh", "Baked": "mode=baked", "Voxel": "mode=voxel",
                "Mesh, by rays": "mode=mesh set=visibility.source=rays", "Bare Embree": "embree"}
    results = measure(bench.full_pack(), bench.short_path(2), "auto", *variants.values())
    stage_table("Modes", dict(zip(variants, results)))


def methods(bench: Workbench) -> None:
    settings = {"Directional occlusion": "ssdo.enabled=true",
                "Hard shadows": "lights.sun_turn_degrees=30",
                "Soft shadows": "soft_shadows.enabled=true", "Glare": "glare.enabled=true",
                "Anti-aliasing in motion": "refine.in_motion=on"}
    presets = ("fast", "balanced", "best")
    plain = "set=ssdo.enabled=false set=refine.in_motion=off"
    variants = [f"{plain} set=quality.preset={preset} set={setting}"
                for setting in settings.values() for preset in presets]
    # Methods with a history need the path's own small steps.
    path = bench.folder / "start.json"
    path.write_text(json.dumps({**bench.walk, "frames": bench.walk["frames"][:30]}))
    none, *results = measure(bench.pack(), path, "auto", plain, *variants)
    added = iter(f"{result['total'] - none['total']:.0f}" for result in results)
    table("Live methods",
          [f"Milliseconds added to {none['total']:.0f}", "Setting", *(f"`{p}`" for p in presets)],
          [[name, f"`{setting}`", *(next(added) for _ in presets)]
           for name, setting in settings.items()])


def write_hills(file: Path, side: int) -> None:
    x, z = np.meshgrid(np.linspace(-10, 10, side + 1), np.linspace(-10, 10, side + 1))
    points = np.stack([x, np.sin(x) * np.cos(1.3 * z), z], -1).astype("<f4")
    first = (np.arange(side)[:, None] * (side + 1) + np.arange(side)).ravel()
    faces = np.zeros((side * side, 2), dtype=[("count", "u1"), ("corners", "<i4", 3)])
    faces["count"] = 3
    faces["corners"] = first[:, None, None] + np.array([[0, side + 1, 1], [1, side + 1, side + 2]])
    head = (f"ply\nformat binary_little_endian 1.0\nelement vertex {(side + 1) ** 2}\n"
            "property float x\nproperty float y\nproperty float z\n"
            f"element face {faces.size}\nproperty list uchar int vertex_indices\nend_header\n")
    file.write_bytes(head.encode() + points.tobytes() + faces.tobytes())


def growth(bench: Workbench) -> None:
    small, large = measure(bench.pack(), bench.short_path(3), "auto", "size=405x228", "")
    rows = [("Pixels: 405x228 and 1280x720", small["total"], large["total"])]
    flight = bench.folder / "flight.json"
    flight.write_text(json.dumps({"fov": 50, "frames": [
        {"eye": [i / 20, 7, 11], "target": [0, 0, 2]} for i in range(30)]}))
    times = []
    for side in (354, 1118):
        hills = bench.folder / f"hills-{side}.ply"
        write_hills(hills, side)
        pack = bench.pack(hills.stem, "lod { simplify: TOGGLE_OFF } shadow { resolution: 4096 }",
                          hills)
        times.append(measure(pack, flight, "auto")[0]["total"])
    rows.append(("Triangles: hills of 0.25 and 2.5 million", times[0], times[1]))
    table("Growth", ["Milliseconds a frame", "Small", "Ten times", "Ratio"],
          [[name, f"{a:.1f}", f"{b:.1f}", f"{b / a:.1f}"] for name, a, b in rows])
