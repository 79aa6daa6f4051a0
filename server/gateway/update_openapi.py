#!/usr/bin/python3
"""Writes the schemas at the end of docs/openapi.yaml, from the protos that its paths refer to.

They describe what ToJson() of common/json.h writes. With --check, it only says whether they are
current.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import]
from google.protobuf import descriptor_pb2  # type: ignore[import]

PROJECT = Path(__file__).resolve().parents[2]
DOCUMENT = PROJECT / "docs/openapi.yaml"
MARKER = "  # All below is written by server/gateway/update_openapi.py.\n"
PREFIX = "#/components/schemas/"

Schema = dict[str, Any]
Field = descriptor_pb2.FieldDescriptorProto
SCALARS: dict[int, Schema] = {
    Field.TYPE_BOOL: {"type": "boolean"},
    Field.TYPE_STRING: {"type": "string"},
    Field.TYPE_INT32: {"type": "integer", "format": "int32"},
    Field.TYPE_UINT32: {"type": "integer", "format": "int64", "minimum": 0},
    Field.TYPE_UINT64: {"type": "integer", "format": "int64", "minimum": 0},
    Field.TYPE_FLOAT: {"$ref": f"{PREFIX}Real"},
    Field.TYPE_DOUBLE: {"$ref": f"{PREFIX}Real"},
}
REAL: Schema = {
    "description": "A number, or the name of one that JSON cannot hold.",
    "oneOf": [{"type": "number", "format": "double"},
              {"type": "string", "enum": ["NaN", "Infinity", "-Infinity"]}],
}


def read_protos() -> list[Any]:
    folder = PROJECT / "proto"
    with tempfile.NamedTemporaryFile() as out:
        subprocess.run(["protoc", f"-I{folder}", "--include_source_info", f"-o{out.name}",
                        *sorted(folder.glob("afar/v1/*.proto"))], check=True)
        return list(descriptor_pb2.FileDescriptorSet.FromString(out.read()).file)


class Protos:
    """The messages and enums by name, each with its comments."""

    def __init__(self) -> None:
        self.types: dict[str, tuple[Any, dict[tuple[int, ...], str]]] = {}
        for file in read_protos():
            for number, declared in ((file.MESSAGE_TYPE_FIELD_NUMBER, file.message_type),
                                     (file.ENUM_TYPE_FIELD_NUMBER, file.enum_type)):
                for index, each in enumerate(declared):
                    self.types[each.name] = each, {
                        tuple(place.path[2:]): " ".join(place.leading_comments.split())
                        for place in file.source_code_info.location
                        if place.path[:2] == [number, index]}

    def schema(self, name: str) -> Schema:
        if name == "Real":
            return REAL
        declared, comments = self.types[name]
        if isinstance(declared, descriptor_pb2.EnumDescriptorProto):
            meanings = [f"`{value.name}`: {comments[declared.VALUE_FIELD_NUMBER, index]}"
                        for index, value in enumerate(declared.value)]
            return {"description": " ".join([comments[()], *meanings]), "type": "string",
                    "enum": [value.name for value in declared.value]}
        schema: Schema = {"description": comments[()], "type": "object"}
        if required := [field.name for field in declared.field if is_always_written(field)]:
            schema["required"] = required
        schema["properties"] = {
            field.name: describe(field_schema(field, declared),
                                 comments[declared.FIELD_FIELD_NUMBER, index])
            for index, field in enumerate(declared.field)}
        return schema


def is_always_written(field: Any) -> bool:
    has_presence = field.type == Field.TYPE_MESSAGE or field.HasField("oneof_index")
    return bool(field.label == Field.LABEL_REPEATED or not has_presence)


def value_schema(field: Any) -> Schema:
    if field.type_name:
        return {"$ref": PREFIX + field.type_name.removeprefix(".afar.v1.")}
    return dict(SCALARS[field.type])


def field_schema(field: Any, message: Any) -> Schema:
    for nested in message.nested_type:
        if nested.options.map_entry and field.type_name.endswith(f".{nested.name}"):
            return {"type": "object", "additionalProperties": value_schema(nested.field[1])}
    if field.label == Field.LABEL_REPEATED:
        return {"type": "array", "items": value_schema(field)}
    return value_schema(field)


def describe(schema: Schema, comment: str) -> Schema:
    # OpenAPI 3.0 ignores whatever stands beside a reference.
    return {"description": comment} | ({"allOf": [schema]} if "$ref" in schema else schema)


def referred_to(text: str) -> set[str]:
    return set(re.findall(rf"{PREFIX}(\w+)", text))


def updated(document: str) -> str:
    by_hand = document[:document.index(MARKER)]
    protos = Protos()
    schemas: dict[str, Schema] = {}
    while missing := referred_to(by_hand + repr(schemas)) - schemas.keys():
        schemas |= {name: protos.schema(name) for name in missing}
    text: str = yaml.safe_dump({"components": {"schemas": dict(sorted(schemas.items()))}},
                               sort_keys=False, width=90,
                               allow_unicode=True)
    return by_hand + MARKER + text.removeprefix("components:\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    only_check = parser.parse_args().check
    present = DOCUMENT.read_text(encoding="utf-8")
    wanted = updated(present)
    if not only_check:
        DOCUMENT.write_text(wanted, encoding="utf-8")
    elif wanted != present:
        sys.exit("docs/openapi.yaml is behind the protos: run server/gateway/update_openapi.py")


if __name__ == "__main__":
    main()
