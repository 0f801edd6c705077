import { decodeTextFile, encodeUtf8, InputError, readUint, type TextFile } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import { decodeEnvironment, detectEnvironmentLayout, parseEntries } from "@dryboot/ucmd-core";
import { textEncoding } from "./findings.ts";

/** A script to run: text as a byte string, or an image for `source`. */
export type ScriptInput = { readonly name: string; readonly findings?: readonly Finding[] } & (
  | { readonly text: string }
  | { readonly image: Uint8Array }
);

const UIMAGE_MAGIC = 0x27051956;
const FDT_MAGIC = 0xd00dfeed;

/** What the board would choke on in a text file. */
function encodingFindings({ encoding, hadBom, hadCr }: TextFile, file: string): Finding[] {
  const utf16 = encoding.startsWith("utf-16");
  const faults = [
    utf16 && "is UTF-16",
    hadBom && !utf16 && "starts with a byte-order mark",
    hadCr && "has CRLF line ends",
  ];
  return faults
    .filter(Boolean)
    .map((fault) => ({ ...textEncoding(`${file} ${fault}, which U-Boot would misread`), file, line: 1 }));
}

/** Tells script text from a boot.scr or FIT, and reads text however it was saved. */
export function readScript(bytes: Uint8Array, name: string): ScriptInput {
  const magic = readUint(bytes, 0, 4, "big");
  if (magic === UIMAGE_MAGIC || magic === FDT_MAGIC) return { name, image: bytes };
  const file = decodeTextFile(bytes, name);
  // A blank after a final backslash would stop it from joining the lines.
  return { name, text: encodeUtf8(file.text.replace(/\\[ \t]+$/gm, "\\")), findings: encodingFindings(file, name) };
}

/** Variables, as byte strings, from `name=value` lines or from an image as mkenvimage makes. "" stands for no value. */
export function readVariables(bytes: Uint8Array, name: string): Record<string, string> {
  const layout = detectEnvironmentLayout(bytes);
  const stored = layout && decodeEnvironment(bytes, layout);
  if (stored) return Object.fromEntries(stored.filter(([key]) => key).map(([key, value]) => [key, value ?? ""]));

  let text: string;
  try {
    text = decodeTextFile(bytes, name).text.replace(/(?<![ \t])[ \t]+$/gm, "");
  } catch {
    throw new InputError("neither text nor an environment image with a valid CRC", { file: name });
  }
  const variables = new Map<string, string>();
  let line = 1;
  for (const entry of text.split(/(?<!\\)\n/)) {
    // printenv ends with a line that is no variable.
    if (!/^\s*(#|$)|^Environment size: /.test(entry)) {
      if (!/^\s*[^=\s]+=/.test(entry)) {
        throw new InputError(`expected name=value with no space before the "=", but found "${entry.slice(0, 60)}"`, {
          file: name,
          line,
        });
      }
      for (const [key, value] of parseEntries(encodeUtf8(entry), "\n")) variables.set(key, value ?? "");
    }
    line += entry.split("\n").length;
  }
  return Object.fromEntries(variables);
}
