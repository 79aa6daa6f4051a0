"""A scene of unlit boards, and its pictures in closed form."""

import base64
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image  # type: ignore[import]

Vector = tuple[float, float, float]


@dataclass
class Board:
    """A rectangle across the Z axis, in metres."""

    name: str
    color: Vector  # Linear. The frame keeps emitted light in nine bits, which hold these exactly.
    x: tuple[float, float]
    y: tuple[float, float]
    z: float


# In the order of their ids, from 1. No mirroring or turning maps the scene onto itself.
BOARDS = [Board("wall", (0.125, 0.25, 0.75), (-3.1, 2.3), (-0.7, 2.9), -1.0),
          Board("door", (0.875, 0.0625, 0.03125), (-0.9, 0.7), (-1.1, 1.7), 1.0),
          Board("sign", (0.0625, 0.625, 0.125), (1.1, 2.7), (1.3, 2.3), 0.5)]

# Linear colours reach 8-bit pictures through the sRGB curve alone.
RECIPE = """
shadow { resolution: 256 }
default_view {
  camera { eye { y: 1 z: 7 } target { y: 1 } fov_degrees: 50 }
  settings { refine { samples: 6 } tone { auto_exposure: false curve: TONE_CURVE_LINEAR } }
}"""


def write_gltf(path: Path) -> None:
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 0, 0], [1, 1, 0], [0, 1, 0]], "<f4")
    uri = "data:application/octet-stream;base64," + base64.b64encode(square.tobytes()).decode()
    path.write_text(json.dumps({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_materials_unlit"],
        "buffers": [{"uri": uri, "byteLength": square.nbytes}],
        "bufferViews": [{"buffer": 0, "byteLength": square.nbytes}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3",
                       "min": [0, 0, 0], "max": [1, 1, 0]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [*board.color, 1]},
                       "doubleSided": True, "extensions": {"KHR_materials_unlit": {}}}
                      for board in BOARDS],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": i}]}
                   for i in range(len(BOARDS))],
        "nodes": [{"name": b.name, "mesh": i, "translation": [b.x[0], b.y[0], b.z],
                   "scale": [b.x[1] - b.x[0], b.y[1] - b.y[0], 1]} for i, b in enumerate(BOARDS)],
        "scenes": [{"nodes": list(range(len(BOARDS)))}]}))


class Sight:
    """What a camera that looks at (0, 1, 0) sees. The defaults are the scene's default view."""

    def __init__(self, width: int = 1280, height: int = 720, eye: Vector = (0, 1, 7),
                 fov: float = 50) -> None:
        ahead = np.subtract((0, 1, 0), eye) / math.dist((0, 1, 0), eye)
        right = np.array([-ahead[2], 0, ahead[0]]) / math.hypot(ahead[0], ahead[2])
        pixel = 2 * math.tan(math.radians(fov) / 2) / height
        rows, columns = np.mgrid[:height, :width][..., None] + 0.5
        rays = ahead + pixel * ((columns - width / 2) * right
                                + (height / 2 - rows) * np.cross(right, ahead))
        self.ids = np.zeros((height, width), np.uint32)
        self.depth = np.zeros((height, width))
        # False where a ray passes an outline by less than single precision can tell, in metres.
        self.decided = np.ones((height, width), bool)
        for number, board in enumerate(BOARDS, 1):
            depth = (board.z - eye[2]) / rays[..., 2]
            x, y = (eye[axis] + depth * rays[..., axis] for axis in (0, 1))
            inset = np.min([x - board.x[0], board.x[1] - x, y - board.y[0], board.y[1] - y], axis=0)
            self.decided &= abs(inset) > 2e-6
            seen = (inset > 0) & (depth > 0) & ((self.ids == 0) | (depth < self.depth))
            self.ids[seen], self.depth[seen] = number, depth[seen]
        assert (~self.decided).sum() <= 5
        self.color = np.array([(0, 0, 0), *(board.color for board in BOARDS)])[self.ids]

    def inside(self, margin: int) -> NDArray[np.bool_]:
        """The pixels of boards that have no outline within `margin` pixels."""
        same: NDArray[np.bool_] = self.ids != 0
        for down in range(-margin, margin + 1):
            for across in range(-margin, margin + 1):
                same &= self.ids == np.roll(self.ids, (down, across), (0, 1))
        assert same.any()
        return same

    def check_depth(self, depth: NDArray[Any]) -> None:
        assert depth.dtype == np.float32
        np.testing.assert_allclose(depth[self.decided], self.depth[self.decided], rtol=1e-5)

    def check_arrays(self, color: NDArray[Any], depth: NDArray[Any], ids: NDArray[Any]) -> None:
        assert color.dtype == np.float32 and ids.dtype == np.uint32
        assert color.shape == self.color.shape, color.shape
        np.testing.assert_array_equal(ids[self.decided], self.ids[self.decided])
        self.check_depth(depth)
        inside = self.inside(2)
        np.testing.assert_allclose(color[inside], self.color[inside], rtol=1e-5)

    def errors_of(self, path: Path) -> NDArray[np.float64]:
        """Of each pixel and channel of an sRGB picture, in levels of 255."""
        with Image.open(path) as file:
            picture = np.asarray(file)
        assert picture.shape == self.color.shape, picture.shape
        errors: NDArray[np.float64] = picture - 255 * (1.055 * self.color ** (1 / 2.4) - 0.055)
        return errors

    def check_still(self, path: Path) -> None:
        np.testing.assert_allclose(self.errors_of(path)[self.inside(2)], 0, atol=1)

    def check_video_frame(self, path: Path) -> None:
        """Video is lossy. Each pixel must be near its board's colour, and their mean on it."""
        errors, inside = self.errors_of(path), self.inside(3)
        np.testing.assert_allclose(errors[inside], 0, atol=16)
        for number in np.unique(self.ids[inside]):
            # Rounding to limited-range YUV and back alone costs up to 2.2 levels of blue.
            np.testing.assert_allclose(errors[inside & (self.ids == number)].mean(0), 0, atol=2.5)
