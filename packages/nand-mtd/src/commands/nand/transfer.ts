import { concatBytes, equalBytes, hex } from "@dryboot/bytes";
import { FAILURE, parseWhole, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import type { NandDevice } from "../../driver/nand/device.ts";
import { type Moved, planTransfer, readSkippingBad, writePieces } from "../../driver/nand/skip-bad.ts";
import { checkRawWrite, checkRoom, checkTrimmed } from "../advice.ts";
import { dataToWrite, loadFrom } from "../ram.ts";
import { refuse } from "../refuse.ts";
import {
  type Action,
  type Context,
  findPlace,
  findRange,
  type Range,
  selectDevice,
  withoutBadBlocks,
} from "./context.ts";

interface Job extends Range {
  readonly address: number;
  /** Whether the size was typed. */
  readonly sized: boolean;
}

/** They once chose to skip bad blocks, which every transfer now does. */
export const PLAIN_SUFFIXES = ["", ".jffs2", ".e", ".i"];

export const suffixOf = (word: string): string => word.replace(/^[^.]*/, "");

const sourceOf = ({ index, partition, offset }: Range) => `nand ${index} ${partition?.name ?? `0x${hex(offset)}`}`;

export function readData({ shell, log }: Pick<Context, "shell" | "log">, job: Range, address: number): Moved {
  const transfer = { ...job, length: job.size };
  return loadFrom(shell, { address, length: job.size, source: sourceOf(job) }, (take) =>
    readSkippingBad(job.nand, transfer, log, take),
  );
}

function writeData({ shell, log, flash }: Context, job: Job, trim: boolean): Moved {
  const { nand, address, size, partition } = job;
  const pieces = planTransfer(nand, { ...job, length: size }, "write", log);
  // With no size, U-Boot writes what fits, and so cuts a larger image short without a word.
  const wanted = job.sized ? size : shell.memory.loadAt(address)?.size;
  if (partition && wanted) checkRoom(shell, nand, partition, wanted);
  if (!pieces) return { ok: false, count: 0 };
  const data = dataToWrite(shell, address, size);
  if (!partition) checkRawWrite(shell, flash, nand, job.offset, data);
  if (!trim) checkTrimmed(shell, nand, data);
  return writePieces(nand, pieces, data, trim, log);
}

function moveOob({ shell }: Context, job: Job, reads: boolean): Moved {
  const { nand, offset, address, size } = job;
  const room = reads ? Math.ceil((nand.size - offset) / nand.writeSize) * nand.oobSize : nand.oobSize;
  if (size > room) return { ok: false, count: size };
  if (!reads) return { ok: nand.writeOob(offset, shell.memory.read(address, size), "raw") === 0, count: size };
  const bytes = new Uint8Array(size);
  nand.readOob(offset, bytes);
  shell.memory.load(address, bytes, `the OOB of ${sourceOf(job)}`);
  return { ok: true, count: size };
}

/** A page's worth of data from any offset, then the OOB of the page that it starts in. */
function readRaw(nand: NandDevice, offset: number): Uint8Array {
  const { writeSize, oobSize } = nand;
  const [column, page] = [offset % writeSize, new Uint8Array(writeSize + oobSize)];
  nand.readPage(offset - column, page, page.subarray(writeSize), "raw");
  if (column > 0)
    page.set(
      concatBytes([page.subarray(column, writeSize), readRaw(nand, offset - column + writeSize).subarray(0, column)]),
    );
  return page;
}

function writeRaw({ shell }: Context, { nand, offset, address, size }: Job, verifies: boolean): boolean {
  const { writeSize, oobSize } = nand;
  for (let page = 0; page * writeSize < size; page++) {
    const at = offset + page * writeSize;
    const bytes = shell.memory.read(address + page * (writeSize + oobSize), writeSize + oobSize);
    const result =
      nand.writePage(at, bytes.subarray(0, writeSize), bytes.subarray(writeSize), "raw") ||
      (verifies && !equalBytes(readRaw(nand, at), bytes) ? -Errno.EIO : 0);
    if (result === 0) continue;
    shell.print(`raw_access: error at offset ${hex(at)}, ret ${result}\n`);
    return false;
  }
  return true;
}

async function moveRaw(context: Context, words: readonly string[], reads: boolean): Promise<Moved | Status> {
  const { shell } = context;
  const [verb = "", addressText, where = "", countText = "1"] = words;
  const place = await findPlace(context, where);
  if (!place) return FAILURE;
  selectDevice(context, place.index);
  const { nand } = place;
  const pages = parseWhole(countText, 16);
  if (pages === undefined) return refuse(shell, `'${countText}' is not a number`);
  if (pages * nand.writeSize > place.size) return refuse(shell, "Size exceeds partition or device limit", USAGE);
  const job = { ...place, address: shell.parseAddress(addressText), size: pages * nand.writeSize, sized: true };
  const count = pages * (nand.writeSize + nand.oobSize);
  if (!reads) return { ok: writeRaw(context, job, suffixOf(verb) !== ".raw.noverify"), count };
  loadFrom(shell, { address: job.address, length: count, source: `raw pages of ${sourceOf(job)}` }, (take) => {
    for (let page = 0; page < pages; page++) take(readRaw(nand, job.offset + page * nand.writeSize));
  });
  return { ok: true, count };
}

async function move(
  context: Context,
  [verb = "", addressText, ...where]: readonly string[],
  reads: boolean,
): Promise<Moved | Status> {
  const { shell } = context;
  const range = await findRange(context, where);
  if (!range) return FAILURE;
  const sized = where.length > 1;
  const job = {
    ...(sized ? range : withoutBadBlocks(context, range)),
    address: shell.parseAddress(addressText),
    sized,
  };
  const suffix = suffixOf(verb);
  if (suffix === ".oob") return moveOob(context, job, reads);
  if (suffix === ".trimffs" && !reads) return writeData(context, job, true);
  if (!PLAIN_SUFFIXES.includes(suffix)) {
    return refuse(shell, `Unknown nand command suffix '${suffix}'${suffix === ".trimffs" ? "" : "."}`);
  }
  if (!reads) return writeData(context, job, false);
  if (job.partition && sized) checkRoom(shell, job.nand, job.partition, job.size);
  return readData(context, job, job.address);
}

export const transfer: Action = async (context, words) => {
  const [verb = ""] = words;
  if (words.length < 3) return USAGE;
  const reads = verb.startsWith("read");
  context.shell.print(`\nNAND ${reads ? "read" : "write"}: `);
  const moved = await (suffixOf(verb).startsWith(".raw") ? moveRaw : move)(context, words, reads);
  if (typeof moved === "number") return moved;
  context.shell.print(` ${moved.count} bytes ${reads ? "read" : "written"}: ${moved.ok ? "OK" : "ERROR"}\n`);
  return moved.ok ? SUCCESS : FAILURE;
};
