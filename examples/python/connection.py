"""What the examples share: their options, and a connection with a token and TLS."""

import argparse
import contextlib
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import grpc  # type: ignore[import]
from afar.v1 import service_pb2_grpc  # type: ignore[import]

# A float picture passes gRPC's default limit of 4 MiB at 640x560.
CHANNEL_OPTIONS = [("grpc.max_receive_message_length", -1)]


@dataclass
class Server:
    stub: service_pb2_grpc.RenderServiceStub
    metadata: list[tuple[str, str]]  # It holds the token, so every call needs it.


def size(text: str) -> dict[str, int]:
    width, height = map(int, text.split("x"))
    return {"width": width, "height": height}


def option_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--server", metavar="HOST:PORT", default="127.0.0.1:50051")
    parser.add_argument("--scene", help="a server with one scene needs no name")
    parser.add_argument("--size", metavar="WxH", type=size, help="of the pictures, in pixels")
    parser.add_argument("--token-file", metavar="FILE", type=Path, help="default: $AFAR_TOKEN")
    parser.add_argument("--tls", action="store_true", help="use TLS, trusting gRPC's own roots")
    parser.add_argument("--ca", metavar="FILE", type=Path, help="use TLS, trusting this PEM file")
    return parser


def open_channel(options: argparse.Namespace) -> grpc.Channel:
    if not options.tls and not options.ca:
        return grpc.insecure_channel(options.server, CHANNEL_OPTIONS)
    roots = options.ca.read_bytes() if options.ca else None
    return grpc.secure_channel(options.server, grpc.ssl_channel_credentials(roots), CHANNEL_OPTIONS)


@contextlib.contextmanager
def connect(options: argparse.Namespace) -> Iterator[Server]:
    """Within it, a call or a file that fails ends the program with the cause."""
    try:
        token = options.token_file.read_text() if options.token_file else os.getenv("AFAR_TOKEN")
        metadata = [("authorization", f"Bearer {token.strip()}")] if token else []
        with open_channel(options) as channel:
            yield Server(service_pb2_grpc.RenderServiceStub(channel), metadata)
    except grpc.RpcError as error:
        sys.exit(f"{options.server}: {error.code().name}: {error.details()}")
    except OSError as error:
        sys.exit(str(error))
