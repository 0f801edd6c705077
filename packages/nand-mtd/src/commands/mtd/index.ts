import { hex } from "@dryboot/bytes";
import {
  type Command,
  FAILURE,
  type Shell,
  type Status,
  SUCCESS,
  type Subcommand,
  subcommands,
  USAGE,
} from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import type { Mtd } from "../../driver/mtd.ts";
import type { TableDevice } from "../../driver/mtd-table.ts";
import { eraseUnasked } from "../../driver/nand/skip-bad.ts";
import { type Flash, logOf } from "../flash.ts";
import { refuse } from "../refuse.ts";
import { transfer } from "./transfer.ts";

const HELP = `list - describe every device and its partitions
mtd read[.raw][.oob][.benchmark] NAME ADDRESS [OFFSET [SIZE]]
mtd write[.raw][.oob][.dontskipff][.benchmark] NAME ADDRESS [OFFSET [SIZE]]
mtd dump[.raw][.oob] NAME [OFFSET [SIZE]]
mtd erase[.dontskipbad] NAME [OFFSET [SIZE]]
mtd bad NAME - list the bad blocks
mtd markbad NAME OFFSET... - mark blocks as bad

NAME is a device or a partition, and OFFSET counts from its start. The default SIZE is
all of it, or one page for dump. A write leaves out empty pages, unless told .dontskipff.`;

const ONLY_NAND = "Only NAND-based devices can have bad blocks";

type Action = (shell: Shell, mtd: Mtd, verb: string, words: readonly string[]) => Status;

function describe({ whole, partitions }: TableDevice): string {
  const { nand, device, name } = whole;
  const extent = (mtd: Mtd) => `0x${hex(mtd.offset, 12)}-0x${hex(mtd.offset + mtd.size, 12)} : "${mtd.name}"`;
  const lines = [
    ...Object.entries(device.node ?? {}).map(([label, value]) => `${label}: ${value}`),
    `type: ${nand ? "NAND" : "NOR"} flash`,
    `block size: 0x${hex(whole.eraseSize)} bytes`,
    `min I/O: 0x${hex(whole.writeSize)} bytes`,
    ...(nand ? [`OOB size: ${nand.oobSize} bytes`, `OOB available: ${nand.freeOobSize} bytes`] : []),
    ...(nand?.eccStrength
      ? [
          `ECC strength: ${nand.eccStrength} bits`,
          `ECC step size: ${nand.layout.stepSize} bytes`,
          `bitflip threshold: ${nand.flipThreshold} bits`,
        ]
      : []),
    extent(whole),
  ];
  return `* ${name}\n${lines.map((line) => `  - ${line}\n`).join("")}${partitions.map((mtd) => `\t  - ${extent(mtd)}\n`).join("")}`;
}

const misaligned = (shell: Shell, mtd: Mtd) =>
  refuse(shell, `Offset not aligned with a block (0x${hex(mtd.eraseSize)})`);

const erase: Action = (shell, mtd, verb, words) => {
  const { eraseSize } = mtd;
  const [offset = 0, length = mtd.size] = words.map((text) => shell.parseAddress(text));
  if (offset % eraseSize !== 0) return misaligned(shell, mtd);
  if (length % eraseSize !== 0) return refuse(shell, `Size not a multiple of a block (0x${hex(eraseSize)})`);
  const last = BigInt.asUintN(64, BigInt(offset) + BigInt(length) - 1n);
  shell.print(`Erasing 0x${hex(offset, 8)} ... 0x${hex(last, 8)} (${(length / eraseSize) | 0} eraseblock(s))\n`);
  shell.budget.moved(Math.min(length, mtd.size));
  const skips = !verb.includes(".dontskipbad");
  for (let at = offset; at < offset + length; at += eraseSize) {
    if (skips && at > mtd.size) return refuse(shell, `Failed to get bad block at 0x${hex(at, 8)}`);
    if (skips && mtd.isBad(at)) {
      shell.print(`Skipping bad block at 0x${hex(at, 8)}\n`);
      continue;
    }
    // A block that fails to erase is passed over without a word.
    const result =
      mtd.check(at, eraseSize, "write") || (mtd.nand ? eraseUnasked(mtd.nand, mtd.offset + at) : mtd.eraseBlock(at));
    if (result < 0 && result !== -Errno.EIO) return FAILURE;
  }
  return SUCCESS;
};

const listBad: Action = (shell, mtd) => {
  if (!mtd.nand) return refuse(shell, ONLY_NAND, SUCCESS);
  shell.print(`MTD device ${mtd.name} bad blocks list:\n`);
  for (let at = 0; at < mtd.size; at += mtd.eraseSize) if (mtd.isBad(at)) shell.print(`\t0x${hex(at, 8)}\n`);
  return SUCCESS;
};

const markBad: Action = (shell, mtd, _, words) => {
  if (words.length === 0 || !shell.has("newer-flash-commands")) return USAGE;
  if (!mtd.nand) return refuse(shell, ONLY_NAND, SUCCESS);
  let result = 0;
  for (const offset of words.map((text) => shell.parseAddress(text))) {
    if (offset % mtd.eraseSize !== 0) return misaligned(shell, mtd);
    result = mtd.markBad(offset);
    shell.print(
      `block 0x${hex(offset, 8)} ${result ? `NOT marked as bad! ERROR ${result}` : "successfully marked as bad"}\n`,
    );
  }
  return result ? FAILURE : SUCCESS;
};

export function mtdCommand(flash: Flash): Command {
  const named = (name: string, maxArgs: number, action: Action): Subcommand => ({
    name,
    maxArgs,
    repeatable: action === listBad,
    complete: (_, argv) => (argv.length === 2 ? flash.table.all.map((mtd) => mtd.name) : []),
    async run(shell, [verb = "", device, ...words]) {
      if (device === undefined) return USAGE;
      await flash.probe(shell);
      const mtd = flash.table.find(device, logOf(shell));
      return mtd
        ? action(shell, mtd, verb, words)
        : refuse(shell, `MTD device ${device} not found, ret ${-Errno.ENODEV}`);
    },
  });
  const list: Subcommand = {
    name: "list",
    maxArgs: 1,
    async run(shell) {
      await flash.probe(shell);
      const { devices } = flash.table;
      shell.print(`List of MTD devices:\n${devices.map(describe).join("")}`);
      return devices.length > 0 ? SUCCESS : refuse(shell, "No MTD device found");
    },
  };
  return {
    name: "mtd",
    repeatable: true,
    usage: "read, write and erase any flash or partition",
    help: HELP,
    ...subcommands([
      list,
      named("read", 5, transfer),
      named("write", 5, transfer),
      named("dump", 4, transfer),
      named("erase", 4, erase),
      named("markbad", 20, markBad),
      named("bad", 2, listBad),
    ]),
  };
}
