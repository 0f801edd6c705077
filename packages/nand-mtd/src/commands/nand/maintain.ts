import { alignDown, alignUp, hex } from "@dryboot/bytes";
import { FAILURE, parseDecimal, parseHex, parseWhole, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import { lock, lockStatus, unlock } from "../../driver/nand/locking.ts";
import { eraseUnasked, torture } from "../../driver/nand/skip-bad.ts";
import { refuse } from "../refuse.ts";
import { type Action, type Context, findRange } from "./context.ts";

/** The most pages in a block that `biterr` handles. */
const MAX_PAGES = 64;

export const markBad: Action = ({ shell, nand }, [, ...offsets]) => {
  let status = offsets.length > 0 ? SUCCESS : USAGE;
  for (const offset of offsets.map((text) => shell.parseAddress(text))) {
    const failed = nand.markBad(offset) < 0;
    // The number is the command's status so far, not the error.
    shell.print(
      `block 0x${hex(offset, 8)} ${failed ? `NOT marked as bad! ERROR ${status}` : "successfully marked as bad"}\n`,
    );
    if (failed) status = FAILURE;
  }
  return status;
};

export const tortureBlocks: Action = ({ shell, log, nand, state }, [, offsetText, sizeText]) => {
  const { eraseSize } = nand;
  if (offsetText === undefined) return USAGE;
  const [offset, size] = [parseWhole(offsetText, 16), sizeText === undefined ? eraseSize : parseWhole(sizeText, 16)];
  if (offset === undefined) return refuse(shell, "Offset is not a valid number");
  if (size === undefined) return refuse(shell, "Size is not a valid number");
  if (offset + size > nand.size) return refuse(shell, "Arguments beyond end of NAND");
  const [start, end] = [alignDown(offset, eraseSize), alignUp(offset + size, eraseSize)];
  shell.print(
    `\nNAND torture: device ${state.current} offset 0x${hex(start)} size 0x${hex(end - start)} (block size 0x${hex(eraseSize)})\n`,
  );
  shell.budget.moved(9 * (end - start));
  let failed = 0;
  for (let at = start; at < end; at += eraseSize) {
    if (torture(nand, at, log)) continue;
    failed++;
    shell.print(`  block at 0x${hex(at)} failed\n`);
  }
  shell.print(` Passed: ${(end - start) / eraseSize - failed}, failed: ${failed}\n`);
  return failed > 0 ? FAILURE : SUCCESS;
};

/** Flips a bit the way software must: by writing the whole block again, with no ECC. */
export const flipBit: Action = ({ shell, nand }, words) => {
  if (words.length !== 3) return USAGE;
  const { writeSize, oobSize, eraseSize } = nand;
  const [offset, bit] = [parseHex(words[1]), parseDecimal(words[2])];
  if (eraseSize / writeSize > MAX_PAGES) return refuse(shell, "Too many pages in one erase block");
  if (bit > 7) return refuse(shell, "bit position 0 to 7 is allowed");
  const start = alignDown(offset, eraseSize);
  if (start >= nand.size) return refuse(shell, `Error (${-Errno.EINVAL}) reading page ${hex(start, 8)}`);
  const block = new Uint8Array(eraseSize);
  const pages = Array.from({ length: eraseSize / writeSize }, (_, i) => ({
    at: start + i * writeSize,
    data: block.subarray(i * writeSize, (i + 1) * writeSize),
    oob: new Uint8Array(oobSize),
  }));
  for (const { at, data, oob } of pages) nand.readPage(at, data, oob, "raw");
  const erased = eraseUnasked(nand, start);
  if (erased < 0) return refuse(shell, `Error (${erased}) nand_erase_nand page ${hex(start, 8)}`);
  const value = (block[offset - start] ?? 0) ^ (1 << bit);
  block[offset - start] = value;
  shell.print(
    `Flip data at 0x${hex(offset)} with xor 0x${hex(1 << bit, 2)} (bit=${bit}) to value=0x${hex(value, 2)}\n`,
  );
  for (const { at, data, oob } of pages) {
    const result = nand.writePage(at, data, oob, "raw");
    if (result < 0) return refuse(shell, `Error (${result}) write page ${hex(at, 8)}`);
  }
  return SUCCESS;
};

function showLocks({ shell, nand }: Context): void {
  const { eraseSize, size } = nand;
  shell.print(`device is ${nand.withChip(0, (port) => port.isWritable()) ? "NOT " : ""}write protected\n`);
  const states = Array.from({ length: size / eraseSize }, (_, block) => {
    const { tight, unlocked } = lockStatus(nand, block * eraseSize);
    return `${tight ? "TIGHT " : ""}${unlocked ? "UNLOCK " : "LOCK "}`;
  });
  for (let first = 0, next = 1; next <= states.length; next++) {
    if (states[next] === states[first]) continue;
    shell.print(
      `${hex(first * eraseSize, 8)} - ${hex(next * eraseSize - 1, 8)}: ${hex(next - first, 8)} blocks ${states[first]}\n`,
    );
    first = next;
  }
}

export const lockBlocks: Action = (context, words) => {
  const { shell, log, nand } = context;
  const option = words.length === 2 ? words[1] : undefined;
  if (option === "status") showLocks(context);
  else if (lock(nand, option === "tight", log)) shell.print("NAND flash successfully locked\n");
  else return refuse(shell, "Error locking NAND flash");
  return SUCCESS;
};

export const unlockBlocks: Action = async (context, [verb = "", ...where]) => {
  const { shell, log } = context;
  const range = await findRange(context, where);
  if (!range) return FAILURE;
  if (!unlock(range.nand, range.offset, range.size, /^[^.]*\.allexcept$/.test(verb), log)) {
    return refuse(shell, "Error unlocking NAND flash, write and erase will probably fail");
  }
  shell.print("NAND flash successfully unlocked\n");
  return SUCCESS;
};
