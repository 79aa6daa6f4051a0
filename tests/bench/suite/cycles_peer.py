"""blender -b -P cycles_peer.py -- JOB.json: renders a glTF file with Cycles, and times it.

The job names the scene, the camera, the size, the daylight, and a file for each sample count.
Denoising, clamping and adaptive sampling are off, so that the pictures are plain means.
"""

import importlib
import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

# Both exist only inside Blender.
bpy = importlib.import_module("bpy")
mathutils = importlib.import_module("mathutils")


def z_up(point: list[float]) -> Any:
    return mathutils.Vector((point[0], -point[2], point[1]))


def add_object(data: Any) -> Any:
    added = bpy.data.objects.new(data.name, data)
    bpy.context.scene.collection.objects.link(added)
    return added


def keep_matte(scene: Path) -> None:
    """Blender's importer makes Lambertian materials Principled ones, which reflect more."""
    materials = json.loads(scene.read_text())["materials"] if scene.suffix == ".gltf" else []
    for material in materials:
        specular = material.get("extensions", {}).get("KHR_materials_specular", {})
        if specular.get("specularFactor") != 0 or any(material.get("emissiveFactor", [])):
            continue
        tree = bpy.data.materials[material["name"]].node_tree
        color = tree.nodes["Principled BSDF"].inputs["Base Color"]
        if not color.is_linked:
            matte = tree.nodes.new("ShaderNodeBsdfDiffuse")
            matte.inputs["Color"].default_value = color.default_value
            tree.links.new(matte.outputs[0], tree.nodes["Material Output"].inputs["Surface"])


def set_up(job: dict[str, Any]) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    setattr(np, "bool", bool)  # Blender 3.4's importer wants a name that NumPy 1.24 dropped.
    bpy.ops.import_scene.gltf(filepath=job["scene"])
    keep_matte(Path(job["scene"]))
    scene = bpy.context.scene
    scene.camera = add_object(bpy.data.cameras.new("camera"))
    scene.camera.data.sensor_fit = "VERTICAL"
    scene.camera.data.angle_y = math.radians(job["fov"])
    scene.camera.location = z_up(job["eye"])
    forward = z_up(job["target"]) - z_up(job["eye"])
    scene.camera.rotation_euler = forward.to_track_quat("-Z", "Y").to_euler()

    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = (job["sky"],) * 3
    if job["sun"] > 0:
        sun = add_object(bpy.data.lights.new("sun", "SUN"))  # It shines straight down.
        sun.data.energy = job["sun"]

    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = job["size"]
    scene.render.use_persistent_data = True
    scene.render.image_settings.file_format = "OPEN_EXR"
    cycles = scene.cycles
    cycles.use_denoising = cycles.use_adaptive_sampling = False
    cycles.sample_clamp_indirect = cycles.blur_glossy = 0
    cycles.max_bounces = cycles.diffuse_bounces = cycles.glossy_bounces = 31
    cycles.pixel_filter_type = "BOX"


def render(samples: int, file: str) -> float:
    scene = bpy.context.scene
    scene.cycles.samples = samples
    scene.render.filepath = file + ".exr"
    started = time.monotonic()
    bpy.ops.render.render(write_still=True)
    seconds = time.monotonic() - started
    image = bpy.data.images.load(scene.render.filepath)
    np.save(file, np.array(image.pixels).reshape(image.size[1], image.size[0], 4)[::-1, :, :3])
    return seconds


def main() -> None:
    job = json.loads(Path(sys.argv[-1]).read_text())
    set_up(job)
    print("\n" + json.dumps({"seconds": [render(*picture) for picture in job["pictures"]]}))


if __name__ == "__main__":
    main()
