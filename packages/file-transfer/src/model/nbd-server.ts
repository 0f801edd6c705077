import {
  alignDown,
  alignUp,
  type ByteSource,
  concatBytes,
  fromByteString,
  isFilledWith,
  readAt,
  readUint,
  toByteString,
  writeUint,
} from "@dryboot/bytes";
import { type Connection, Hangup, StreamReader } from "./stream.ts";

/** A disk to serve. It is read and written only in whole sectors of 512 bytes. */
export interface NbdDisk extends ByteSource {
  /** Returns whether it could. */
  write(offset: number, data: Uint8Array): boolean;
}

const OPTION = { exportName: 1, abort: 2, list: 3, info: 6, go: 7 } as const;
const REPLY = { ack: 1, server: 2, info: 3, unsupported: 0x80000001, unknown: 0x80000006 } as const;
const COMMAND = { read: 0, write: 1, disconnect: 2, flush: 3, writeZeroes: 6 } as const;
const ERROR = { io: 5, invalid: 22, noSpace: 28 } as const;
const MAGIC = { optionReply: 0x3e889045565a9, request: 0x25609513, reply: 0x67446698 } as const;
const HANDSHAKE = { fixedNewstyle: 1, noZeroes: 2 } as const;
/** Has flags, takes flushes, takes writes of zeroes. */
const DISK_FLAGS = 0x01 | 0x04 | 0x40;

const SECTOR = 512;
const MAX_OPTION = 8192;
const MAX_PAYLOAD = 32 << 20;
const ZEROES_AT_ONCE = 1 << 16;

const get = (bytes: Uint8Array, offset: number, size: number) => readUint(bytes, offset, size, "big");

function field(size: number, value: number): Uint8Array {
  const bytes = new Uint8Array(size);
  writeUint(bytes, 0, size, "big", value);
  return bytes;
}

/** Lets the client choose a disk by its number. The empty name is the first. */
async function negotiate(connection: Connection, reader: StreamReader, disks: readonly NbdDisk[]): Promise<NbdDisk> {
  const send = (...parts: Uint8Array[]) => connection.write(concatBytes(parts));
  const named = (name: Uint8Array) => disks.find((_, i) => String(i) === (toByteString(name) || "0"));
  const facts = (disk: NbdDisk) => [field(8, disk.size), field(2, DISK_FLAGS)];
  await send(fromByteString("NBDMAGICIHAVEOPT"), field(2, HANDSHAKE.fixedNewstyle | HANDSHAKE.noZeroes));
  const flags = get(await reader.read(4), 0, 4);
  for (;;) {
    const header = await reader.read(16);
    const [option, length] = [get(header, 8, 4), get(header, 12, 4)];
    if (toByteString(header.subarray(0, 8)) !== "IHAVEOPT" || length > MAX_OPTION) throw new Hangup();
    const data = await reader.read(length);
    const reply = (type: number, ...parts: Uint8Array[]) => {
      const body = concatBytes(parts);
      return send(field(8, MAGIC.optionReply), field(4, option), field(4, type), field(4, body.length), body);
    };
    if (option === OPTION.exportName) {
      const disk = named(data);
      if (!disk) throw new Hangup();
      await send(...facts(disk), new Uint8Array(flags & HANDSHAKE.noZeroes ? 0 : 124));
      return disk;
    }
    if (option === OPTION.info || option === OPTION.go) {
      const disk = named(data.subarray(4, 4 + get(data, 0, 4)));
      if (disk) await reply(REPLY.info, field(2, 0), ...facts(disk));
      await reply(disk ? REPLY.ack : REPLY.unknown);
      if (disk && option === OPTION.go) return disk;
    } else if (option === OPTION.list) {
      for (const name of disks.map((_, i) => String(i))) {
        await reply(REPLY.server, field(4, name.length), fromByteString(name));
      }
      await reply(REPLY.ack);
    } else {
      await reply(option === OPTION.abort ? REPLY.ack : REPLY.unsupported);
      if (option === OPTION.abort) throw new Hangup();
    }
  }
}

/** The sectors that a range touches, and the range within them. */
function sectorsAround(disk: NbdDisk, offset: number, length: number) {
  const start = alignDown(offset, SECTOR);
  const sectors = readAt(disk, start, alignUp(offset + length, SECTOR) - start);
  return { start, sectors, range: sectors.subarray(offset - start, offset - start + length) };
}

function write(disk: NbdDisk, offset: number, data: Uint8Array): boolean {
  if (offset % SECTOR === 0 && data.length % SECTOR === 0) return disk.write(offset, data);
  const { start, sectors, range } = sectorsAround(disk, offset, data.length);
  range.set(data);
  return disk.write(start, sectors);
}

/** Leaves alone what is zero already, so that a sparse disk stays sparse. */
function writeZeroes(disk: NbdDisk, offset: number, length: number): boolean {
  for (let at = offset; at < offset + length; at += ZEROES_AT_ONCE) {
    const { start, sectors, range } = sectorsAround(disk, at, Math.min(ZEROES_AT_ONCE, offset + length - at));
    if (isFilledWith(range, 0)) continue;
    range.fill(0);
    if (!disk.write(start, sectors)) return false;
  }
  return true;
}

async function transmit(connection: Connection, reader: StreamReader, disk: NbdDisk): Promise<void> {
  for (;;) {
    const request = await reader.read(28);
    const [command, offset, length] = [get(request, 6, 2), get(request, 16, 8), get(request, 24, 4)];
    if (get(request, 0, 4) !== MAGIC.request || command === COMMAND.disconnect) return;
    if (command === COMMAND.write && length > MAX_PAYLOAD) return;
    const payload = command === COMMAND.write ? await reader.read(length) : undefined;
    const fits = offset + length <= disk.size;
    let error: number = command === COMMAND.flush ? 0 : ERROR.invalid;
    let data: Uint8Array = new Uint8Array();
    if (command === COMMAND.read && fits && length <= MAX_PAYLOAD) {
      [error, data] = [0, sectorsAround(disk, offset, length).range];
    } else if (payload || command === COMMAND.writeZeroes) {
      const written = fits && (payload ? write(disk, offset, payload) : writeZeroes(disk, offset, length));
      error = written ? 0 : fits ? ERROR.io : ERROR.noSpace;
    }
    await connection.write(concatBytes([field(4, MAGIC.reply), field(4, error), request.subarray(8, 16), data]));
  }
}

/** Serves one client of the Network Block Device protocol until it leaves. `onAttach` hears when it has chosen a disk. */
export async function serveNbd(
  connection: Connection,
  disks: readonly NbdDisk[],
  onAttach?: () => void,
): Promise<void> {
  const reader = new StreamReader(connection.input);
  try {
    const disk = await negotiate(connection, reader, disks);
    onAttach?.();
    await transmit(connection, reader, disk);
  } catch (error) {
    if (!(error instanceof Hangup)) throw error;
  } finally {
    connection.close();
  }
}
