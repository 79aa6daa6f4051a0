// Which of the protocol's codecs this browser decodes.

import { Codec } from "../../gen/afar/v1/stream_pb";

/**
 * Best first: the cheapest for a server to encode leads. The WebCodecs names are of 8-bit 4:2:0 at
 * level 5.1, which covers 4K; H.264's is replaced by what each keyframe states.
 */
export const VIDEO_FORMATS = new Map([
  [Codec.H264, "avc1.42c01f"],
  [Codec.VP9, "vp09.00.51.08"],
  [Codec.AV1, "av01.0.13M.08"],
  [Codec.HEVC, "hev1.1.6.L153.B0"],
]);

export function codecName(codec: Codec): string {
  return codec === Codec.H264 ? "H.264" : codec in Codec ? Codec[codec] : `codec ${codec}`;
}

/** JPEG is not among them: every browser has it. */
export async function decodableCodecs(): Promise<Codec[]> {
  if (!("VideoDecoder" in window)) return [];
  const found = await Promise.all(
    [...VIDEO_FORMATS].map(async ([codec, name]) => {
      const answer = await VideoDecoder.isConfigSupported({ codec: name }).catch(() => undefined);
      return answer?.supported ? [codec] : [];
    }),
  );
  return found.flat();
}

/** Why a stream is JPEG, given the video codecs that were offered for it. */
export function whyJpeg(offered: Codec[]): string {
  if (!window.isSecureContext) {
    return "browsers decode video only for pages from localhost or over HTTPS";
  }
  if (!("VideoDecoder" in window)) return "this browser has no WebCodecs";
  if (offered.length === 0) return "this browser decodes none of the video codecs";
  return "the server has no video codec that this browser decodes";
}
