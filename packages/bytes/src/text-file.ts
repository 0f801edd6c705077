import { InputError } from "./errors.ts";
import { toByteString } from "./text.ts";

export type TextEncoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

export interface TextFile {
  /** Unicode text with LF line ends and no byte-order mark. */
  readonly text: string;
  /** `windows-1252` stands for any legacy code page. */
  readonly encoding: TextEncoding;
  readonly hadBom: boolean;
  /** Lines ended in CRLF or a lone CR. */
  readonly hadCr: boolean;
}

const WINDOWS_1252_HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** UTF-16 shows in a mark or, as these files are mostly ASCII, in every other byte being zero. */
function utf16Order(bytes: Uint8Array): TextEncoding | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const units = Math.min(bytes.length >> 1, 256);
  let [little, big] = [0, 0];
  for (let i = 0; i < 2 * units; i += 2) {
    if (bytes[i] && !bytes[i + 1]) little++;
    if (!bytes[i] && bytes[i + 1]) big++;
  }
  if (little > units * 0.6) return "utf-16le";
  return big > units * 0.6 ? "utf-16be" : undefined;
}

function decode(bytes: Uint8Array): [string, TextEncoding] {
  const utf16 = utf16Order(bytes);
  if (utf16) return [new TextDecoder(utf16, { ignoreBOM: true }).decode(bytes), utf16];
  try {
    return [new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes), "utf-8"];
  } catch {
    const marked = toByteString(bytes).replace(/^\xef\xbb\xbf/, "\ufeff");
    return [marked.replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252_HIGH.charAt(c.charCodeAt(0) - 0x80)), "windows-1252"];
  }
}

/** Reads a file that a person typed, however their editor saved it. A binary file is an `InputError`. */
export function decodeTextFile(bytes: Uint8Array, file?: string): TextFile {
  const [raw, encoding] = decode(bytes);
  const text = raw
    .replace(/^\ufeff+/, "")
    .replace(/\r*\n|\r/g, "\n")
    // DOS ends a file with Ctrl-Z, and a dump of flash with padding.
    .replace(/(?<![\x1a\0])[\x1a\0]+$/, "");
  const nul = text.indexOf("\0");
  if (nul >= 0) {
    throw new InputError("expected text, but found a NUL byte", { file, line: text.slice(0, nul).split("\n").length });
  }
  return { text, encoding, hadBom: raw.startsWith("\ufeff"), hadCr: raw.includes("\r") };
}
