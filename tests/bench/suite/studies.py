"""The benchmarks of single methods. Each prints its own table, which its page explains."""

from collections.abc import Callable

from workbench import AFAR, BENCHES, Word, Workbench, run

Command = list[Word]


def options(bench: Workbench) -> list[str]:
    return [f"{key}={value}" for key, value in bench.first_view().items()]


def eye_and_target(bench: Workbench) -> list[str]:
    return [bench.first_view()[key] for key in ("eye", "target")]


def view_text(bench: Workbench) -> str:
    points = ("{} {{ x: {} y: {} z: {} }}".format(key, *bench.walk["frames"][0][key])
              for key in ("eye", "target"))
    return f"camera {{ {' '.join(points)} fov_degrees: {bench.walk['fov']} }}"


COMMANDS: dict[str, Callable[[Workbench], list[Command]]] = {
    "voxel-rays": lambda b: [["ray_bench", b.full_pack(), view_text(b)],
                             ["voxel_bench", b.full_pack(), view_text(b)],
                             ["effects_bench", b.full_pack(), *options(b)]],
    "voxel-size": lambda b: [["build_bench", b.scene, 4096], ["layout_bench", b.scene, 4096],
                             ["attribute_bench", b.scene, 16384, "--every=400"],
                             ["blend_bench", b.scene]],
    "shadow-maps": lambda b: [
        ["shadow_bench", b.scene, 16384, *eye_and_target(b)],
        ["stack_bench", b.scene, 2048, "disc", 2, 64, *eye_and_target(b)],
        ["penumbra_bench", b.folder / "soft.afar", *eye_and_target(b), "-", b.scene,
         "shadow { soft {} }"]],
    "live-lighting": lambda b: [
        ["hard_shadows_bench", b.pack(), *eye_and_target(b), "size=640x360"],
        ["soft_shadows_bench", b.pack(), *options(b), "size=128x72"],
        ["ssdo_bench", b.pack(), *options(b)]],
    "lod": lambda b: [["lod_bench"]],
    "baking": lambda b: [
        ["inference_bench"], ["playback_bench", b.full_pack()],
        ["baked_bench", "rates", b.folder], ["baked_bench", "video", b.folder],
        ["baked_bench", "methods", b.folder]],
    "import": lambda b: [["import_bench"], ["scan_bench"]],
    "service": lambda b: [["service_bench", part, b.pack(), *options(b)]
                          for part in ("link", "stall", "still", "idle")],
    "soak": lambda b: [["service_bench", "soak", b.pack(), *options(b), "size=320x180"]],
    "page": lambda b: [["first_picture_bench.cjs", b.pack()]],
}


def study(name: str, bench: Workbench) -> None:
    print(f"\n### {name}")
    for program, *arguments in COMMANDS[name](bench):
        launcher = ["env", f"AFAR_BIN={AFAR.parent}", "node"] if str(program).endswith("js") else []
        output = run(*launcher, BENCHES / str(program), *arguments)
        print(f"\n`{program}`\n\n```\n{output.rstrip()}\n```", flush=True)
