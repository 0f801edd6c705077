import { fromByteString, readCString, readUint, toByteString, writeUint } from "@dryboot/bytes";

/** The numeric options of RFC 2347 and its sequels, by their names on the wire. */
export type TftpOptions = Readonly<Partial<Record<(typeof OPTION_NAMES)[number], number>>>;

/** Names and messages are byte strings. Block numbers are sent modulo 65536. */
export type TftpPacket =
  | { readonly kind: "read" | "write"; readonly fileName: string; readonly options: TftpOptions }
  | { readonly kind: "data"; readonly block: number; readonly data: Uint8Array }
  | { readonly kind: "ack"; readonly block: number }
  | { readonly kind: "error"; readonly code: number; readonly message: string }
  | { readonly kind: "options"; readonly options: TftpOptions };

export const TFTP_ERROR = { notFound: 1, denied: 2, diskFull: 3, badOption: 8 } as const;
export const PLAIN_BLOCK_SIZE = 512;

const OPTION_NAMES = ["timeout", "tsize", "blksize", "windowsize"] as const;
const KINDS = [undefined, "read", "write", "data", "ack", "error", "options"] as const;

const strings = (...words: (string | number)[]) => fromByteString(words.map((word) => `${word}\0`).join(""));
const optionWords = (options: TftpOptions) =>
  OPTION_NAMES.flatMap((name) => (options[name] === undefined ? [] : [name, options[name]]));

function frame(kind: TftpPacket["kind"], number: number | undefined, body: Uint8Array = new Uint8Array()): Uint8Array {
  const header = number === undefined ? 2 : 4;
  const bytes = new Uint8Array(header + body.length);
  bytes[1] = KINDS.indexOf(kind);
  if (number !== undefined) writeUint(bytes, 2, 2, "big", number);
  bytes.set(body, header);
  return bytes;
}

export function encodeTftp(packet: TftpPacket): Uint8Array {
  switch (packet.kind) {
    case "data":
      return frame("data", packet.block, packet.data);
    case "ack":
      return frame("ack", packet.block);
    case "error":
      return frame("error", packet.code, strings(packet.message));
    case "options":
      return frame("options", undefined, strings(...optionWords(packet.options)));
    default:
      return frame(packet.kind, undefined, strings(packet.fileName, "octet", ...optionWords(packet.options)));
  }
}

function readOptions(words: readonly string[]): TftpOptions {
  const options: Record<string, number> = {};
  for (let i = 0; i + 1 < words.length; i += 2) {
    const name = OPTION_NAMES.find((known) => known === words[i]?.toLowerCase());
    if (name) options[name] = Number(/^\d{0,15}/.exec(words[i + 1] ?? "")?.[0]);
  }
  return options;
}

/** Nothing for bytes that are no TFTP packet. The data of a block is a view of `bytes`. */
export function decodeTftp(bytes: Uint8Array): TftpPacket | undefined {
  const kind = bytes.length < 2 ? undefined : KINDS[readUint(bytes, 0, 2, "big")];
  if (kind === "read" || kind === "write" || kind === "options") {
    const words = toByteString(bytes.subarray(2)).split("\0");
    if (kind === "options") return { kind, options: readOptions(words) };
    return { kind, fileName: words[0] ?? "", options: readOptions(words.slice(2)) };
  }
  if (!kind || bytes.length < 4) return undefined;
  const number = readUint(bytes, 2, 2, "big");
  if (kind === "error") return { kind, code: number, message: readCString(bytes, 4) };
  return kind === "ack" ? { kind, block: number } : { kind, block: number, data: bytes.subarray(4) };
}
