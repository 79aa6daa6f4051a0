"""docs/openapi.yaml, against OpenAPI's own schema and a real server."""

import contextlib
import http.client
import itertools
import json
import os
import re
import subprocess
import tempfile
import unittest
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jsonschema  # type: ignore[import]
import yaml  # type: ignore[import]

PROJECT = Path(__file__).resolve().parents[3]
AFAR = Path(os.environ["AFAR_BIN"]) / "afar"
DOCUMENT = yaml.safe_load((PROJECT / "docs/openapi.yaml").read_text(encoding="utf-8"))
# From Debian's openapi-specification.
OPENAPI_SCHEMA = Path("/usr/share/openapi-specification/schemas/v3.0/schema.json")

STILL = "/v1/scenes/{scene}/image.{format}"
TOKEN = "admin-token-0123456789"
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13",
           "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==", "Sec-WebSocket-Protocol": "afar.v1"}
GZIP = {"Accept-Encoding": "gzip"}
WALL = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\no poster\nf 1 2 3 4\n"


def resolved(node: Any) -> Any:
    """With every reference replaced, and with no room for a property that is not declared."""
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        target = DOCUMENT
        for key in node["$ref"].removeprefix("#/").split("/"):
            target = target[key]
        return resolved(target)
    closed = {"additionalProperties": False} if "properties" in node else {}
    return closed | {key: resolved(value) for key, value in node.items()}


PATHS = resolved(DOCUMENT["paths"])


def methods_of(path: str) -> list[str]:
    return [key for key in PATHS[path] if key != "parameters"]


def parameters_of(path: str, place: str, method: str = "get") -> dict[str, Any]:
    listed = PATHS[path].get("parameters", []) + PATHS[path][method].get("parameters", [])
    return {each["name"]: each for each in listed if each["in"] == place}


def spellings(path: str, scene: str) -> Iterator[str]:
    """The path with each value of its parameters."""
    choices = {name: each["schema"].get("enum", [scene])
               for name, each in parameters_of(path, "path").items()}
    for values in itertools.product(*choices.values()):
        yield path.format(**dict(zip(choices, values)))


def example_query(parameter: Any) -> str:
    """In OpenAPI's style `form`."""
    example = parameter["example"]
    values = [str(each) for each in (example if isinstance(example, list) else [example])]
    explode = parameter.get("explode", True)
    return urlencode({parameter["name"]: values if explode else ",".join(values)}, doseq=True)


def targets(path: str, scene: str) -> Iterator[str]:
    """Each spelling, with what the query needs, and with a small size."""
    query = "&".join(example_query(each) for name, each in parameters_of(path, "query").items()
                     if each.get("required") or name == "size")
    return (f"{spelling}?{query}" for spelling in spellings(path, scene))


class DocumentTest(unittest.TestCase):
    def test_it_is_openapi(self) -> None:
        jsonschema.validate(DOCUMENT, json.loads(OPENAPI_SCHEMA.read_text()))

    def test_it_keeps_the_rules_that_no_schema_can_state(self) -> None:
        names = []
        for path in PATHS:
            for method in methods_of(path):
                names.append(PATHS[path][method]["operationId"])
                self.assertCountEqual(parameters_of(path, "path", method),
                                      re.findall(r"{(\w+)}", path))
        self.assertCountEqual(names, set(names))

    def test_its_schemas_are_those_of_the_protos(self) -> None:
        done = subprocess.run([PROJECT / "server/gateway/update_openapi.py", "--check"],
                              capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))


class ServerTest(unittest.TestCase):
    address: str

    @classmethod
    def setUpClass(cls) -> None:
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        (folder / "store").mkdir()
        (folder / "wall.obj").write_text(WALL)
        (folder / "tokens").write_text(f"ops admin {TOKEN}\n")
        for pack in ("store/wall.afar", "store/doomed.afar", "fixed.afar"):
            subprocess.run([AFAR, "compile", "wall.obj", "-o", pack, "--shadow-resolution=256",
                            "--voxel-resolution=16"], cwd=folder, check=True, capture_output=True)
        server = cls.enterClassContext(subprocess.Popen(
            [AFAR, "serve", "fixed.afar", "--store=store", "--tokens-file=tokens", "--backend=cpu",
             "--codecs=jpeg", "--grpc=127.0.0.1:0", "--http=127.0.0.1:0", "--log-level=error"],
            cwd=folder, stdout=subprocess.PIPE, text=True))
        cls.addClassCleanup(server.kill)
        assert server.stdout
        cls.address = next(line for line in server.stdout if line.startswith("Open")).split("/")[2]

    def send(self, method: str, target: str,
             headers: Mapping[str, str] = {}) -> tuple[http.client.HTTPResponse, bytes]:
        with contextlib.closing(http.client.HTTPConnection(self.address, timeout=120)) as client:
            client.request(method, target, headers={"Authorization": f"Bearer {TOKEN}", **headers})
            response = client.getresponse()
            return response, response.read()

    def expect(self, status: int, path: str, target: str, headers: Mapping[str, str] = {},
               method: str = "get") -> http.client.HTTPResponse:
        """Checks the whole answer against what the document says of that status."""
        response, body = self.send(method.upper(), target, headers)
        self.assertEqual(response.status, status, f"{target}: {body[:300]!r}")
        declared = PATHS[path][method]["responses"][str(status)]
        for name, header in declared.get("headers", {}).items():
            if header.get("required") or name in response.headers:
                jsonschema.Draft4Validator(header["schema"]).validate(response.headers[name])
        if "content" not in declared:
            self.assertEqual(body, b"")
            return response
        media = response.headers.get_content_type()
        self.assertIn(media, declared["content"])
        if media == "application/json":
            jsonschema.Draft4Validator(declared["content"][media]["schema"]).validate(
                json.loads(body))
        return response

    def listed_in_error(self, target: str, after: str) -> list[str]:
        message: str = json.loads(self.send("GET", target)[1])["message"]
        return message.partition(after)[2].partition(", not ")[0].split(", ")

    def test_it_has_the_gateways_routes_and_methods(self) -> None:
        self.assertCountEqual([each for path in PATHS for each in spellings(path, "{scene}")],
                              self.listed_in_error("/no/such/route", "the routes are "))
        for path in PATHS:
            for target in spellings(path, "wall"):
                allowed = self.send("OPTIONS", target)[0].headers["Allow"].lower().split(", ")
                self.assertCountEqual(allowed, [*methods_of(path), "head", "options"], target)

    def test_every_path_answers_as_it_says(self) -> None:
        for path in PATHS:
            responses = PATHS[path]["get"]["responses"]
            for target in targets(path, "wall"):
                with self.subTest(target):
                    if "101" in responses:
                        self.expect(101, path, target, UPGRADE)
                        self.expect(426, path, target)
                        continue
                    tag = self.expect(200, path, target, GZIP).headers["ETag"]
                    self.assertEqual(tag is not None, "304" in responses)
                    if tag:
                        self.expect(304, path, target, GZIP | {"If-None-Match": tag})
        self.expect(200, "/v1/scenes/{scene}", "/v1/scenes/wall?objects=true")

    def test_every_path_refuses_as_it_says(self) -> None:
        for path in PATHS:
            for method in methods_of(path):
                operation = PATHS[path][method]
                target = next(targets(path, "nowhere"))
                with self.subTest(f"{method} {target}"):
                    public = operation.get("security") == []
                    self.expect(200 if public else 401, path, target,
                                {"Authorization": "Bearer short"}, method)
                    self.expect(403 if "403" in operation["responses"] else 200, path, target,
                                {"Host": "other.test"}, method)
                    if "{scene}" in path and "101" not in operation["responses"]:
                        self.expect(404, path, target, {}, method)
                        self.expect(400, path, f"{target}&nonsense", {}, method)

    def test_a_delete_answers_as_it_says(self) -> None:
        for scene, status in (("doomed", 200), ("doomed", 404), ("fixed", 409)):
            self.expect(status, "/v1/scenes/{scene}", f"/v1/scenes/{scene}", method="delete")

    def test_the_view_options_are_the_servers(self) -> None:
        still = "/v1/scenes/nowhere/image.png?"
        options = parameters_of(STILL, "query")
        self.assertEqual(list(options), self.listed_in_error(f"{still}nonsense", "options are "))
        self.assertEqual(list(parameters_of("/v1/scenes/{scene}/pick", "query")),
                         [*options, "pixel"])
        for name, option in options.items():
            with self.subTest(name):
                jsonschema.Draft4Validator(option["schema"]).validate(option["example"])
                # Only a query that parses gets as far as the search for the scene.
                self.expect(404, STILL, still + example_query(option))
                if "enum" in option["schema"]:
                    self.assertEqual(option["schema"]["enum"],
                                     self.listed_in_error(f"{still}{name}=nonsense", "one of "))


if __name__ == "__main__":
    unittest.main()
