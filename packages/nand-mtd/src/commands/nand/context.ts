import { hex } from "@dryboot/bytes";
import { type CommandFlags, parseWhole, type Shell, type Status } from "@dryboot/ucmd-core";
import type { Log } from "../../driver/errno.ts";
import type { Partition } from "../../driver/mtd-device.ts";
import type { NandDevice } from "../../driver/nand/device.ts";
import type { Flash } from "../flash.ts";
import { complain } from "../refuse.ts";

/** What `nand` remembers from one command to the next. */
export interface NandState {
  current: number;
  lastDump: number;
}

export interface Context {
  readonly shell: Shell;
  readonly log: Log;
  readonly flags: CommandFlags;
  readonly flash: Flash;
  readonly state: NandState;
  /** The current device, as the command began. */
  readonly nand: NandDevice;
}

/** `words[0]` is the sub-command as typed, with any suffix. */
export type Action = (context: Context, words: readonly string[]) => Status | Promise<Status>;

/** What `offset|partition [size]` stands for. */
export interface Range {
  readonly nand: NandDevice;
  readonly index: number;
  readonly offset: number;
  readonly size: number;
  /** From the offset to the end of the partition or device. */
  readonly limit: number;
  /** If one was named. */
  readonly partition?: Partition;
}

export function selectDevice({ shell, flash, state }: Pick<Context, "shell" | "flash" | "state">, index: number): void {
  const nand = flash.nands[index];
  if (!nand || index === state.current) return;
  shell.print(`Device ${index}: ${nand.name}... is now current device\n`);
  state.current = index;
}

/** From an offset or the start of a partition, to its end. Prints why if there is no such place. */
export async function findPlace({ shell, flash, state, nand }: Context, text: string): Promise<Range | undefined> {
  const offset = parseWhole(text, 16);
  if (offset !== undefined) {
    const size = nand.size - offset;
    return size > 0
      ? { nand, index: state.current, offset, size, limit: size }
      : complain(shell, "Offset exceeds device limit");
  }
  const partition = await flash.findPartition(shell, text, "nand");
  if (!partition) return undefined;
  const { index, size } = partition;
  return { nand: flash.nands[index] ?? nand, index, offset: partition.offset, size, limit: size, partition };
}

/** Reads `[offset|partition [size]]` and prints what it stands for, or why it cannot. Its device becomes current. */
export async function findRange(
  context: Context,
  [where = "0", sizeText]: readonly string[],
): Promise<Range | undefined> {
  const { shell, nand } = context;
  const place = await findPlace(context, where);
  if (!place) return undefined;
  const size = sizeText === undefined ? place.size : parseWhole(sizeText, 16);
  if (size === undefined) return complain(shell, `'${sizeText}' is not a number`);
  if (size > place.limit) return complain(shell, "Size exceeds partition or device limit");
  if (size === 0 && shell.has("nand-refuses-size-zero")) return undefined;
  const extent = size === nand.size ? "whole chip" : `offset 0x${hex(place.offset)}, size 0x${hex(size)}`;
  shell.print(`device ${place.index} ${extent}\n`);
  selectDevice(context, place.index);
  return { ...place, size };
}

/** Takes the bad blocks out of a size that was not given, so that the transfer fits. */
export function withoutBadBlocks({ shell }: Context, range: Range): Range {
  const { nand, offset } = range;
  let bad = 0;
  for (let at = offset; at < offset + range.size; at += nand.eraseSize) if (nand.blockState(at) !== "good") bad++;
  const size = range.size - bad * nand.eraseSize;
  if (bad > 0) shell.print(`size adjusted to 0x${hex(BigInt.asUintN(64, BigInt(size)))} (${bad} bad blocks)\n`);
  return { ...range, size: size < 0 ? Number.MAX_SAFE_INTEGER : size };
}
