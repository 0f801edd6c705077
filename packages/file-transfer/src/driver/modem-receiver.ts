import { readCString } from "@dryboot/bytes";
import { type LinkFault, ModemLink, type SerialLine } from "./modem-link.ts";

export interface ModemOptions {
  readonly protocol: "xmodem" | "ymodem";
  /** How long to wait for a sender, in milliseconds. The default is 90 s. */
  readonly timeout?: number;
  /** Takes the file piece by piece, and returns whether it had room. */
  store(data: Uint8Array): boolean;
}

export type ModemFault = LinkFault | "sequence" | "no-room";

export interface ModemResult {
  readonly fault?: ModemFault;
  /** From YMODEM's header, as a byte string. */
  readonly fileName?: string;
}

const TRIES_PER_BLOCK = 20;
/** Unanswered calls for a CRC, after which the plain sum is offered for as many again. */
const CALLS_PER_MODE = 10;
const PADDING = 0x1a;
/** U-Boot asks for the first block after the header only once it has timed out, in 4 s. This is that wait, cut short. */
const AFTER_HEADER = 200;

/** With no size to go by, U-Boot strips padding from any block that ends in three bytes of it, not only the last. */
function stripPadding(data: Uint8Array): Uint8Array {
  const length = data.findLastIndex((byte) => byte !== PADDING) + 1;
  return data.length - length >= 3 ? data.subarray(0, length) : data;
}

async function readHeader(link: ModemLink, timeout: number): Promise<LinkFault | { fileName: string; size: number }> {
  for (let calls = 1; ; ) {
    const block = await link.receive();
    if (typeof block !== "string") {
      if (block.number !== 0) return { fileName: "", size: 0 };
      link.acknowledge();
      const fileName = readCString(block.data);
      const size = /^ *(0x[\da-f]+|\d+)( |$)/i.exec(readCString(block.data, fileName.length + 1))?.[1];
      return { fileName, size: Number(size ?? 0) };
    }
    if (block === "timeout") {
      link.idle += 500;
      link.usesCrc = calls++ % (2 * CALLS_PER_MODE) < CALLS_PER_MODE;
      link.request();
    }
    if (block === "cancelled" || link.idle > timeout) return block;
  }
}

/** YMODEM goes on to the next file's header, which is empty at the end of a batch. U-Boot takes it without a look. */
async function endBatch(link: ModemLink): Promise<LinkFault | undefined> {
  link.request();
  const header = await link.receive();
  link.acknowledge();
  return typeof header === "string" ? header : undefined;
}

async function readBlocks(
  link: ModemLink,
  options: Required<ModemOptions>,
  size: number,
): Promise<ModemFault | undefined> {
  const batch = options.protocol === "ymodem";
  let patience = batch ? AFTER_HEADER : undefined;
  for (let [wanted, left, tries] = [1, size, 0]; ; patience = undefined) {
    const awaitsSender = !batch && wanted === 1;
    if (awaitsSender && link.idle > options.timeout) return "timeout";
    const block = await link.receive(patience);
    if (block === "cancelled") return block;
    if (block === "end") {
      link.acknowledge();
      return batch ? endBatch(link) : undefined;
    }
    const behind = typeof block === "string" ? undefined : (wanted - block.number) & 0xff;
    if (typeof block !== "string" && behind === 0) {
      const data = size > 0 ? block.data.subarray(0, left) : stripPadding(block.data);
      if (!options.store(data)) return "no-room";
      link.acknowledge();
      [wanted, left, tries] = [wanted + 1, left - data.length, 0];
      continue;
    }
    if (behind === 1) link.acknowledge();
    else link.request();
    const fault = typeof block === "string" ? block : "sequence";
    if (++tries >= TRIES_PER_BLOCK && !(awaitsSender && fault === "timeout")) return fault;
  }
}

/** Receives one file as U-Boot does. */
export async function receiveFile(line: SerialLine, options: ModemOptions): Promise<ModemResult> {
  const { protocol, timeout = 90_000 } = options;
  const link = new ModemLink(line);
  link.request();
  const header = protocol === "ymodem" ? await readHeader(link, timeout) : { fileName: "", size: 0 };
  if (typeof header === "string") return { fault: header };
  const fault = await readBlocks(link, { ...options, timeout }, header.size);
  await (fault === undefined || fault === "cancelled" ? link.drain(0) : link.cancel());
  return { fault, fileName: header.fileName || undefined };
}
