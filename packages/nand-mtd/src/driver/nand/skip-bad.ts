import { alignDown, equalBytes, hex, isFilledWith } from "@dryboot/bytes";
import { Errno, type Log, readFailed } from "../errno.ts";
import { endOf, Mtd, type Piece, trimmedLength } from "../mtd.ts";
import type { NandDevice } from "./device.ts";

export interface Transfer {
  readonly offset: number;
  readonly length: number;
  /** The most flash that it may take, bad blocks included. */
  readonly limit: number;
}

export interface Moved {
  readonly ok: boolean;
  /** The bytes that U-Boot owns up to. */
  readonly count: number;
}

const REFUSED: Moved = { ok: false, count: 0 };

/** The pieces of a transfer, or nothing, with the reason logged, if it cannot be done. */
export function planTransfer(
  nand: NandDevice,
  transfer: Transfer,
  verb: "read" | "write",
  log: Log,
): Piece[] | undefined {
  const { offset, length, limit } = transfer;
  const aligned = offset % nand.writeSize === 0;
  const pieces = aligned ? new Mtd(nand).pieces(offset, length) : [];
  const end = length === 0 ? offset : endOf(pieces, length);
  if (!aligned) log(`Attempt to ${verb} non page-aligned data\n`);
  else if (end === undefined) log(`Attempt to ${verb} outside the flash area\n`);
  else if (end - offset > limit) log(`Size of ${verb} exceeds partition or device limit\n`);
  else return pieces;
  return undefined;
}

/** Reads across bad blocks, handing each piece to `take`, even one that is beyond repair. */
export function readSkippingBad(
  nand: NandDevice,
  transfer: Transfer,
  log: Log,
  take: (bytes: Uint8Array) => void,
): Moved {
  const pieces = planTransfer(nand, transfer, "read", log);
  if (!pieces) return REFUSED;
  // With no bad block in the way U-Boot makes a single request, which goes on past an error and has one result.
  const single = !pieces.some(({ bad }) => bad);
  let failure: { offset: number; count: number; result: number } | undefined;
  for (const { offset, bad, start, end } of pieces) {
    if (bad) {
      log(`Skipping bad block 0x${hex(alignDown(offset, nand.eraseSize), 8)}\n`);
      continue;
    }
    const bytes = new Uint8Array(end - start);
    const result = nand.read(offset, bytes);
    take(bytes);
    if (!readFailed(result)) continue;
    failure = single ? { offset: transfer.offset, count: 0, result } : { offset, count: start, result };
    if (!single) break;
  }
  if (failure) log(`NAND read from offset ${hex(failure.offset)} failed ${failure.result}\n`);
  return { ok: !failure, count: failure?.count ?? transfer.length };
}

function verify(nand: NandDevice, offset: number, data: Uint8Array): number {
  const page = new Uint8Array(nand.writeSize);
  for (let at = 0; at < data.length; at += page.length) {
    const wanted = data.subarray(at, at + page.length);
    const found = page.subarray(0, wanted.length);
    if (readFailed(nand.read(offset + at, found)) || !equalBytes(found, wanted)) return -Errno.EIO;
  }
  return 0;
}

/** Writes the pieces of a plan and reads them back. `trim` leaves out the empty pages at the end of each block. */
export function writePieces(
  nand: NandDevice,
  pieces: readonly Piece[],
  data: Uint8Array,
  trim: boolean,
  log: Log,
): Moved {
  const failed = (offset: number, result: number, count: number) => {
    log(`NAND write to offset ${hex(offset)} failed ${result}\n`);
    return { ok: false, count };
  };
  const write = (offset: number, bytes: Uint8Array) =>
    bytes.length && (nand.write(offset, bytes) || verify(nand, offset, bytes));
  if (!trim && !pieces.some(({ bad }) => bad)) {
    const offset = pieces[0]?.offset ?? 0;
    const result = write(offset, data);
    return result ? failed(offset, result, 0) : { ok: true, count: data.length };
  }
  for (const { offset, bad, start, end } of pieces) {
    const bytes = data.subarray(start, end);
    if (bad) log(`Skip bad block 0x${hex(alignDown(offset, nand.eraseSize), 8)}\n`);
    const result = write(offset, trim ? bytes.subarray(0, trimmedLength(bytes, nand.writeSize)) : bytes);
    // U-Boot has already moved on when it names the offset.
    if (result) return failed(offset + bytes.length, result, start);
  }
  return { ok: true, count: data.length };
}

export interface EraseOptions {
  /** Counts only good blocks towards the length. */
  readonly spread?: boolean;
  /** Erases bad blocks too. */
  readonly scrub?: boolean;
  /** Writes a JFFS2 clean marker, in the processor's byte order, to each block. */
  readonly cleanMarker?: Uint8Array;
  readonly quiet?: boolean;
  /** Whether a block that is reserved for the table is called so, and not bad. */
  readonly namesReserved?: boolean;
}

export const writesCleanMarkers = (nand: NandDevice): boolean =>
  nand.options.cleanMarkers === true && nand.freeOobSize >= 8;

/** Erases the blocks of a range that are not bad. As in U-Boot, a block that fails is told of but is no error. */
export function eraseSkippingBad(
  nand: NandDevice,
  offset: number,
  length: number,
  options: EraseOptions,
  log: Log,
): boolean {
  const { eraseSize, name } = nand;
  const { spread, scrub, cleanMarker } = options;
  const progress: Log = options.quiet ? () => {} : log;
  if (offset % eraseSize !== 0) {
    log("Attempt to erase non block-aligned data\n");
    return false;
  }
  if (scrub) nand.forgetBadBlocks();
  const blocks = Math.ceil(length / eraseSize);
  for (let at = offset, done = 0, shown = -1; done < blocks; at += eraseSize) {
    if (at > nand.size && !scrub) {
      log(`\n${name}: MTD get bad block failed: ${-Errno.EINVAL}\n`);
      return false;
    }
    const state = scrub ? "good" : nand.blockState(at);
    if (state === "good" || !spread) done++;
    if (state !== "good") {
      const kind = state === "reserved" && options.namesReserved ? "bbt reserved" : "bad block";
      progress(`\rSkipping ${kind} at  0x${hex(at, 8)}${" ".repeat(42)}\n`);
      continue;
    }
    const erased = at < nand.size ? nand.scrub(at) : -Errno.EINVAL;
    const marked = !erased && cleanMarker && writesCleanMarkers(nand) ? nand.writeOob(at, cleanMarker, "auto") : 0;
    const percent = Math.floor((done * 100) / blocks);
    if (erased || marked) {
      log(`\n${name}: MTD ${erased ? "Erase" : "writeoob"} failure: ${erased || marked}\n`);
    } else if (percent !== shown) {
      shown = percent;
      progress(`\rErasing at 0x${hex(at)} -- ${String(percent).padStart(3)}% complete.`);
      if (cleanMarker) progress(` Cleanmarker written at 0x${hex(at)}.`);
    }
  }
  progress("\n");
  return true;
}

/**
 * Erases a block for a command that has not asked whether it is bad. If nothing has yet, U-Boot scans for bad blocks
 * in the middle of the erase. The scan leaves the chip deselected, so that erase fails.
 */
export function eraseUnasked(nand: NandDevice, offset: number): number {
  if (nand.scanned) return nand.erase(offset, nand.eraseSize);
  nand.blockState(offset);
  return -Errno.EIO;
}

export const TORTURE_PATTERNS = [0xa5, 0x5a, 0x00];

/** Puts a block through three cycles of erase, write and read. Returns whether it held up. */
export function torture(nand: NandDevice, offset: number, log: Log): boolean {
  const block = new Uint8Array(nand.eraseSize);
  const place = `block at 0x${hex(offset)}`;
  const call = (name: string, result: number) =>
    readFailed(result) && `${nand.name}: ${name}() failed for ${place}: ${result}`;
  for (const pattern of TORTURE_PATTERNS) {
    const fault =
      call("erase", eraseUnasked(nand, offset)) ||
      call("read", nand.read(offset, block)) ||
      (!isFilledWith(block, 0xff) && `Erased ${place}, but a non-0xff byte was found`) ||
      call("write", nand.write(offset, block.fill(pattern))) ||
      call("read", nand.read(offset, block)) ||
      (!isFilledWith(block, pattern) && `Pattern 0x${hex(pattern, 2)} checking failed for ${place}`);
    if (!fault) continue;
    log(`${fault}\n`);
    return false;
  }
  return true;
}
