import { getLe, leBytes } from "@dryboot/bytes";

/** Text as UEFI holds it: UTF-16, little-endian, with a zero at the end. */
export function encodeWide(text: string): Uint8Array {
  const bytes = new Uint8Array(2 * text.length + 2);
  for (let i = 0; i < text.length; i++) bytes.set(leBytes(2, text.charCodeAt(i)), 2 * i);
  return bytes;
}

/** The text at an offset, up to a zero or the end. It takes `2 * length + 2` bytes. */
export function readWide(bytes: Uint8Array, offset = 0): string {
  let text = "";
  for (let at = offset; at + 2 <= bytes.length && getLe(bytes, at, 2) !== 0; at += 2)
    text += String.fromCharCode(getLe(bytes, at, 2));
  return text;
}
