"""Walks around a scene over a live video stream, and saves the sharp picture of each stop."""

import contextlib
import math
import queue
import threading
import time
from collections.abc import Iterator

import av  # type: ignore[import]
import grpc  # type: ignore[import]
import numpy as np
from afar.v1 import stream_pb2, view_pb2  # type: ignore[import]
from numpy.typing import NDArray
from PIL import Image  # type: ignore[import]

from connection import Server, connect, option_parser


class Stream:
    """A thread answers the server's heartbeats, so the caller may take its time."""

    def __init__(self, server: Server, scene: str) -> None:
        self._outbox: queue.SimpleQueue[stream_pb2.StreamRequest | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[stream_pb2.StreamResponse | Exception] = queue.SimpleQueue()
        self._decoder = av.CodecContext.create("h264", "r")
        self._view_number = 0
        # With this adaptation, a slow link never shrinks the pictures.
        self._send(open=stream_pb2.OpenStream(scene=scene, codecs=[stream_pb2.CODEC_H264],
                                              adaptation=stream_pb2.ADAPTATION_BITRATE))
        call = server.stub.Stream(iter(self._outbox.get, None), metadata=server.metadata)
        self._reader = threading.Thread(target=self._read, args=[call], daemon=True)
        self._reader.start()
        self.scene = self._receive().opened.scene

    def show(self, view: view_pb2.View) -> Iterator[NDArray[np.uint8]]:
        """Gives ever sharper sRGB pictures (H x W x 3) of the view, until it has converged."""
        self._view_number += 1
        self._send(view=stream_pb2.ViewUpdate(view_number=self._view_number, view=view))
        while True:
            response = self._receive()
            if response.HasField("rejected"):
                raise ValueError(response.rejected.message)
            if response.HasField("frame"):
                frame = response.frame
                picture = self._decode(frame)  # Even an older view's: the next frame builds on it.
                self._send(ack=stream_pb2.FrameAck(frame_number=frame.frame_number))
                if frame.view_number == self._view_number:
                    yield picture
                    if frame.converged:
                        return

    def close(self) -> None:
        self._outbox.put(None)
        self._reader.join()

    def _decode(self, frame: stream_pb2.VideoFrame) -> NDArray[np.uint8]:
        [yuv] = self._decoder.decode(av.Packet(frame.data))
        yuv = yuv.reformat(format="yuv444p")  # Straight from 4:2:0, FFmpeg darkens by up to 3/255.
        rgb: NDArray[np.uint8] = yuv.to_ndarray(format="rgb24", src_colorspace="ITU709")
        return rgb[:frame.size.height, :frame.size.width]  # An odd side is padded.

    def _send(self, **request: object) -> None:
        self._outbox.put(stream_pb2.StreamRequest(**request))

    def _receive(self) -> stream_pb2.StreamResponse:
        response = self._inbox.get()
        if isinstance(response, Exception):
            self._inbox.put(response)  # It is also the answer to any later call.
            raise response
        return response

    def _read(self, call: Iterator[stream_pb2.StreamResponse]) -> None:
        try:
            for response in call:
                if response.HasField("heartbeat"):
                    self._send(heartbeat=stream_pb2.Heartbeat())
                else:
                    self._inbox.put(response)
            self._inbox.put(EOFError("the stream has ended"))
        except grpc.RpcError as error:
            self._inbox.put(error)


def turned(camera: view_pb2.Camera, radians: float) -> view_pb2.Camera:
    """The camera, moved around the vertical through its target."""
    result = view_pb2.Camera()
    result.CopyFrom(camera)
    x, z = camera.eye.x - camera.target.x, camera.eye.z - camera.target.z
    result.eye.x = camera.target.x + x * math.cos(radians) + z * math.sin(radians)
    result.eye.z = camera.target.z + z * math.cos(radians) - x * math.sin(radians)
    return result


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--stops", metavar="N", type=int, default=3)
    parser.add_argument("--step", metavar="DEGREES", type=float, default=15, help="between stops")
    parser.add_argument("--pause", metavar="SECONDS", type=float, default=0, help="between stops")
    options = parser.parse_args()
    with connect(options) as server, contextlib.closing(Stream(server, options.scene)) as stream:
        for stop in range(options.stops):
            time.sleep(options.pause if stop else 0)
            camera = turned(stream.scene.default_view.camera, math.radians(options.step * stop))
            try:
                pictures = list(stream.show(view_pb2.View(camera=camera, size=options.size)))
            except ValueError as error:
                raise SystemExit(error) from None
            Image.fromarray(pictures[-1]).save(f"stop-{stop}.png")
            print(f"stop-{stop}.png: sharp after {len(pictures)} frames")


if __name__ == "__main__":
    main()
