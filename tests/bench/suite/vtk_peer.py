"""vtk_peer.py SCENE.gltf PATH.json: what VTK takes to draw a path at 1280x720, as JSON.

It draws PBR materials under one light and reads each frame back. It casts no shadows and encodes
nothing. It needs an X display.
"""

import importlib
import json
import sys
import time
from pathlib import Path


def main(scene: str, path: str) -> None:
    vtk = importlib.import_module("vtk")  # An optional install, with no types.
    walk = json.loads(Path(path).read_text())
    started = time.monotonic()
    window = vtk.vtkRenderWindow()
    window.OffScreenRenderingOn()
    window.SetMultiSamples(0)
    window.SetSize(1280, 720)
    reader = vtk.vtkGLTFImporter()
    reader.SetRenderWindow(window)
    reader.SetFileName(scene)
    reader.Update()
    stage = reader.GetRenderer()
    light = vtk.vtkLight()
    light.SetPosition(0.3, 1, 0.2)
    stage.AddLight(light)
    camera = stage.GetActiveCamera()
    camera.SetViewAngle(walk["fov"])
    pixels = vtk.vtkUnsignedCharArray()

    done = []
    for view in walk["frames"]:
        camera.SetPosition(*view["eye"])
        camera.SetFocalPoint(*view["target"])
        camera.SetViewUp(0, 1, 0)
        stage.ResetCameraClippingRange()
        window.Render()
        window.GetPixelData(0, 0, 1279, 719, 0, pixels, 0)
        done.append(time.monotonic())
    print(json.dumps({"first_frame": 1000 * (done[0] - started),
                      "fps": (len(done) - 1) / (done[-1] - done[0])}))


if __name__ == "__main__":
    main(*sys.argv[1:])
