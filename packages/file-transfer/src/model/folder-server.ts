import { type ByteSource, concatBytes, type Folder, readAt } from "@dryboot/bytes";
import {
  decodeTftp,
  encodeTftp,
  PLAIN_BLOCK_SIZE,
  TFTP_ERROR,
  type TftpOptions,
  type TftpPacket,
} from "../format/tftp.ts";
import type { Datagram, TftpServer } from "./channel.ts";

/** The answers to each later packet of one transfer. */
type Transfer = (packet: TftpPacket) => TftpPacket[];

const MAX_BLOCK_SIZE = 65464;
const MAX_WINDOW = 64;
const BLOCKS_READ_AHEAD = 256;
const FIRST_PORT = 49152;

const NOT_FOUND: TftpPacket = { kind: "error", code: TFTP_ERROR.notFound, message: "File not found" };
const DENIED: TftpPacket = { kind: "error", code: TFTP_ERROR.denied, message: "Access violation" };

/** The options that the server agrees to. One that is out of range is cut down or left out. */
function agree(
  { timeout = 0, blksize = 0, windowsize = 0, tsize }: TftpOptions,
  size: number | undefined,
): TftpOptions {
  return {
    timeout: timeout >= 1 && timeout <= 255 ? timeout : undefined,
    blksize: blksize >= 8 ? Math.min(blksize, MAX_BLOCK_SIZE) : undefined,
    windowsize: windowsize >= 1 ? Math.min(windowsize, MAX_WINDOW) : undefined,
    tsize: tsize === undefined ? undefined : (size ?? tsize),
  };
}

function sending(file: ByteSource, { blksize = PLAIN_BLOCK_SIZE, windowsize = 1 }: TftpOptions): Transfer {
  const last = Math.floor(file.size / blksize) + 1;
  let acknowledged = 0;
  let ahead: { offset: number; bytes: Uint8Array } = { offset: 0, bytes: new Uint8Array() };
  const read = (offset: number) => {
    if (offset < ahead.offset || offset >= ahead.offset + ahead.bytes.length) {
      ahead = { offset, bytes: readAt(file, offset, Math.min(BLOCKS_READ_AHEAD * blksize, file.size - offset)) };
    }
    return ahead.bytes.subarray(offset - ahead.offset, offset - ahead.offset + blksize);
  };
  return (packet) => {
    const gained = packet.kind === "ack" ? (packet.block - acknowledged) & 0xffff : Infinity;
    if (gained > windowsize) return [];
    acknowledged += gained;
    return Array.from({ length: Math.max(0, Math.min(windowsize, last - acknowledged)) }, (_, i) => ({
      kind: "data",
      block: acknowledged + i + 1,
      data: read((acknowledged + i) * blksize),
    }));
  };
}

/** The file is stored only once it is whole. */
function receiving(store: (bytes: Uint8Array) => boolean, { blksize = PLAIN_BLOCK_SIZE }: TftpOptions): Transfer {
  const blocks: Uint8Array[] = [];
  let failed = false;
  return (packet) => {
    if (packet.kind !== "data") return [];
    if (packet.block === ((blocks.length + 1) & 0xffff)) {
      blocks.push(packet.data);
      if (packet.data.length < blksize) failed = !store(concatBytes(blocks));
    }
    return [failed ? DENIED : { kind: "ack", block: blocks.length }];
  };
}

function begin(
  folder: Folder,
  { kind, fileName, options: asked }: Extract<TftpPacket, { fileName: string }>,
): { answers: TftpPacket[]; transfer?: Transfer } {
  if (fileName.split("/").includes("..")) return { answers: [DENIED] };
  const file = kind === "read" ? folder.open(fileName) : undefined;
  if (kind === "read" ? !file : !folder.list(fileName.replace(/[^/]*$/, ""))) return { answers: [NOT_FOUND] };
  if (!file && !folder.write) return { answers: [DENIED] };
  const options = agree(asked, file?.size);
  const transfer = file
    ? sending(file, options)
    : receiving((bytes) => folder.write?.(fileName, bytes) ?? false, options);
  if (Object.values(options).some((value) => value !== undefined)) {
    return { answers: [{ kind: "options", options }], transfer };
  }
  const start = { kind: "ack", block: 0 } as const;
  return { answers: file ? transfer(start) : [start], transfer };
}

/** A TFTP server over a folder, with no network. It has no timers: it repeats itself when the client does. */
export function folderServer(folder: Folder): TftpServer {
  return () => {
    const queue: Datagram[] = [];
    let port = FIRST_PORT;
    let transfer: Transfer | undefined;
    return {
      waits: false,
      send(bytes, to) {
        const packet = decodeTftp(bytes);
        let answers: TftpPacket[] = [];
        if (to === undefined && packet && "fileName" in packet) {
          port++;
          ({ answers, transfer } = begin(folder, packet));
        } else if (to === port && packet && transfer) {
          answers = transfer(packet);
        }
        for (const answer of answers) queue.push({ port, bytes: encodeTftp(answer), waited: 0 });
      },
      receive: async () => queue.shift(),
      close() {},
    };
  };
}
