// Settings, known only by the server's description of them. They are written and read by their
// field numbers, so one that is newer than this page's generated code works like any other.

import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

import { type SettingInfo, SettingKind } from "../../gen/afar/v1/setting_info_pb";
import { type Settings, SettingsSchema } from "../../gen/afar/v1/settings_pb";
import { expected, parseChoice, parseNumber, parseSwitch } from "./values";

/** The number that a setting's text stands for: 0 or 1 for a switch. A bad one throws. */
export function parseSetting({ kind, min, max, choices }: SettingInfo, text: string): number {
  if (kind === SettingKind.SWITCH) return Number(parseSwitch(text));
  if (kind === SettingKind.CHOICE) return parseChoice(text, choices);
  const value = parseNumber(text);
  const whole = kind === SettingKind.INTEGER;
  if (value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
  throw expected(`a ${whole ? "whole " : ""}number from ${min} to ${max}`, text);
}

export function formatSetting({ kind, choices }: SettingInfo, value: number): string {
  if (kind === SettingKind.SWITCH) return String(value !== 0);
  if (kind === SettingKind.CHOICE) return choices.find((c) => c.number === value)?.name ?? "";
  return String(value);
}

/** The shortest decimal that is stored as this float, such as 0.1 for 0.10000000149. */
function shortest(float: number): number {
  for (let digits = 1; digits < 9; ++digits) {
    const decimal = Number(float.toPrecision(digits));
    if (Math.fround(decimal) === float) return decimal;
  }
  return float;
}

/** Whether this page knows how values of the setting's kind are stored. */
export function isUsable({ kind, fieldNumbers }: SettingInfo): boolean {
  return kind !== SettingKind.UNSPECIFIED && kind in SettingKind && fieldNumbers.length > 0;
}

/** `texts` are by path, and `parseSetting` takes each. */
export function encodeSettings(infos: SettingInfo[], texts: ReadonlyMap<string, string>): Settings {
  const writer = new BinaryWriter();
  for (const info of infos) {
    const text = texts.get(info.path);
    if (text === undefined) continue;
    // A message that comes twice is merged, so each setting can bring its own enclosing ones.
    const enclosing = info.fieldNumbers.slice(0, -1);
    const field = info.fieldNumbers.at(-1) ?? 0;
    const value = parseSetting(info, text);
    for (const number of enclosing) writer.tag(number, WireType.LengthDelimited).fork();
    if (info.kind === SettingKind.NUMBER) writer.tag(field, WireType.Bit32).float(value);
    else if (info.kind === SettingKind.CHOICE) writer.tag(field, WireType.Varint).int32(value);
    else writer.tag(field, WireType.Varint).uint32(value);
    enclosing.forEach(() => writer.join());
  }
  return fromBinary(SettingsSchema, writer.finish());
}

/** The last value at these field numbers in an encoded message. */
function read(
  bytes: Uint8Array,
  [field, ...below]: number[],
  kind: SettingKind,
): number | undefined {
  const reader = new BinaryReader(bytes);
  let value: number | undefined;
  while (reader.pos < reader.len) {
    const [number, type] = reader.tag();
    const here = number === field && below.length === 0;
    if (number === field && !here && type === WireType.LengthDelimited) {
      value = read(reader.bytes(), below, kind) ?? value;
    } else if (here && type === WireType.Bit32) {
      value = shortest(reader.float());
    } else if (here && type === WireType.Varint) {
      value = kind === SettingKind.CHOICE ? reader.int32() : reader.uint32();
    } else {
      reader.skip(type, number);
    }
  }
  return value;
}

/** Undefined if `settings` does not set it. */
export function settingIn(settings: Settings | undefined, info: SettingInfo): number | undefined {
  const bytes = toBinary(SettingsSchema, settings ?? create(SettingsSchema));
  return read(bytes, info.fieldNumbers, info.kind);
}

export function decodeSettings(infos: SettingInfo[], settings?: Settings): Map<string, string> {
  const texts = new Map<string, string>();
  for (const info of infos) {
    const value = settingIn(settings, info);
    const text = value === undefined ? "" : formatSetting(info, value);
    if (text) texts.set(info.path, text);
  }
  return texts;
}
