"""Fetches colour, depth and ids into numpy in one call, and names the objects in view."""

import io
from typing import Any

import numpy as np
from afar.v1 import service_pb2, still_pb2, view_pb2  # type: ignore[import]
from numpy.typing import NDArray

from connection import Server, connect, option_parser


def fetch_arrays(server: Server, scene: str, view: view_pb2.View) -> list[NDArray[Any]]:
    """Linear colour (H x W x 3), depth in metres (H x W) and object ids (H x W)."""
    outputs = [still_pb2.StillOutput(aov=aov, format=still_pb2.IMAGE_FORMAT_NPY)
               for aov in (view_pb2.AOV_COLOR, view_pb2.AOV_DEPTH, view_pb2.AOV_ID)]
    request = still_pb2.RenderStillRequest(scene=scene, view=view, outputs=outputs)
    response = server.stub.RenderStill(request, metadata=server.metadata)
    return [np.load(io.BytesIO(image.data)) for image in response.images]


def fetch_names(server: Server, scene: str) -> dict[int, str]:
    request = service_pb2.DescribeSceneRequest(scene=scene, with_objects=True)
    response = server.stub.DescribeScene(request, metadata=server.metadata)
    return {item.id: item.name for item in response.objects}


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("-o", "--output", metavar="FILE.npz", help="where to save the arrays")
    options = parser.parse_args()
    with connect(options) as server:
        color, depth, ids = fetch_arrays(server, options.scene, view_pb2.View(size=options.size))
        names = fetch_names(server, options.scene)
        if options.output:
            np.savez(options.output, color=color, depth=depth, ids=ids)

    print("   id   pixels    nearest  name")
    for number in np.unique(ids[ids != 0]):  # 0 is the background.
        mask = ids == number
        print(f"{number:5} {mask.sum():8} {depth[mask].min():8.2f} m  {names[number]!r}")


if __name__ == "__main__":
    main()
