// A board knows bytes, not Unicode. Its text is held in "byte strings": one character for each byte.

export function toByteString(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i += 8192) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(i, i + 8192));
  }
  return text;
}

export function fromByteString(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The byte string at `offset`, up to a NUL or `limit` bytes. */
export function readCString(bytes: Uint8Array, offset = 0, limit = bytes.length - offset): string {
  const field = bytes.subarray(offset, offset + limit);
  const end = field.indexOf(0);
  return toByteString(end < 0 ? field : field.subarray(0, end));
}

const isAscii = (text: string) => !/[^\x00-\x7f]/.test(text);

/** Unicode text as the byte string of its UTF-8. */
export function encodeUtf8(text: string): string {
  return isAscii(text) ? text : toByteString(new TextEncoder().encode(text));
}

/** A byte string as Unicode text. One that is not UTF-8 is taken as Latin-1. */
export function decodeUtf8(byteString: string): string {
  if (isAscii(byteString)) return byteString;
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(fromByteString(byteString));
  } catch {
    return byteString;
  }
}

/** Spells out control characters, other than newline and tab, so that untrusted text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/g, (char) =>
    char === "\r" ? "\\r" : `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
