import { printPartitions, readSectors, writeSectors } from "@dryboot/disk-fs/commands";
import {
  FAILURE,
  parseDecimal,
  type Shell,
  type Status,
  SUCCESS,
  type Subcommand,
  scanNumber,
  USAGE,
} from "@dryboot/ucmd-core";
import type { MmcDisk } from "../driver/mmc-disk.ts";
import { ACCESS_MASK } from "../model/ext-csd.ts";
import { printInfo } from "./info.ts";
import type { Slots } from "./slots.ts";

const DONE = { read: "read", write: "written", erase: "erased" };

const blockNumber = (text = "") => Number(BigInt.asUintN(32, scanNumber(text, 16).value));
const restartAt = (mode?: string) => ({ again: true, mode: mode === undefined ? mode : parseDecimal(mode) });

function transfer(
  shell: Shell,
  disk: MmcDisk,
  verb: keyof typeof DONE,
  sector: number,
  count: number,
  act: () => boolean,
): Status {
  const lead = shell.has("mmc-output") ? "" : "\n";
  shell.print(`${lead}MMC ${verb}: dev # ${disk.number}, block # ${sector | 0}, count ${count | 0} ... `);
  // Only this command looks at the switch: `fatwrite` and `saveenv` write to a locked card.
  if (verb !== "read" && disk.slot.locked) {
    shell.print("Error: card is write protected!\n");
    return FAILURE;
  }
  const done = act() ? count : 0;
  shell.print(`${done} blocks ${DONE[verb]}: ${done === count ? "OK" : "ERROR"}\n`);
  return done === count ? SUCCESS : FAILURE;
}

function choose(slots: Slots, shell: Shell, [, device, area, mode]: readonly string[]): Status {
  const isWrong = (text?: string) =>
    shell.has("mmc-names") && text !== undefined && scanNumber(text, 10).end < text.length;
  const refuse = (message: string, status: Status) => {
    shell.print(`${message}\n`);
    return status;
  };
  const [number, part] = [device === undefined ? slots.current : parseDecimal(device) | 0, parseDecimal(area) | 0];
  if (isWrong(mode)) return refuse(`Invalid speed mode index '${mode}', did you specify a mode name?`, USAGE);
  if (isWrong(area)) return refuse(`Invalid part number '${area}'`, USAGE);
  if (part > ACCESS_MASK) return refuse(`#part_num shouldn't be larger than ${ACCESS_MASK}`, FAILURE);
  if (isWrong(device)) return refuse(`Invalid device number '${device}'`, USAGE);
  const started = slots.start(shell, number, restartAt(mode));
  if (!started) return FAILURE;
  if (!started.disk.select(part)) return refuse(`switch to partitions #${part}, ERROR`, FAILURE);
  slots.current = number;
  shell.print(`switch to partitions #${part}, OK\n`);
  shell.print(`mmc${number}${started.card.type === "emmc" ? `(part ${part})` : ""} is current device\n`);
  return SUCCESS;
}

/** The sub-commands that any card has. */
export function blockSubcommands(slots: Slots): Subcommand[] {
  const copy = (name: "read" | "write", move: typeof readSectors): Subcommand => ({
    name,
    maxArgs: 4,
    repeatable: name === "read",
    run(shell, [, address, start, length]) {
      if (length === undefined) return USAGE;
      const [disk, sector, count] = [slots.start(shell)?.disk, blockNumber(start), blockNumber(length)];
      if (!disk) return FAILURE;
      return transfer(shell, disk, name, sector, count, () =>
        move(shell, disk, shell.parseAddress(address), sector, count),
      );
    },
  });
  const restart = (shell: Shell, mode?: string) =>
    slots.start(shell, slots.current, restartAt(mode)) ? SUCCESS : FAILURE;
  return [
    {
      name: "info",
      maxArgs: 1,
      repeatable: false,
      run(shell) {
        const started = slots.start(shell);
        if (started) printInfo(shell, started);
        return started ? SUCCESS : FAILURE;
      },
    },
    copy("read", readSectors),
    copy("write", writeSectors),
    {
      name: "erase",
      maxArgs: 3,
      repeatable: false,
      run(shell, [, first, length]) {
        if (first === undefined || (length === undefined && !shell.has("mmc-names"))) return USAGE;
        const disk = slots.start(shell)?.disk;
        const span =
          length === undefined
            ? disk?.partitionNamed(first)
            : { start: blockNumber(first), sectors: blockNumber(length) };
        if (!disk || !span) return FAILURE;
        return transfer(shell, disk, "erase", span.start, span.sectors, () => disk.erase(span.start, span.sectors));
      },
    },
    { name: "rescan", maxArgs: 2, run: (shell, [, mode]) => restart(shell, mode) },
    {
      name: "part",
      maxArgs: 1,
      run(shell) {
        const disk = slots.start(shell)?.disk;
        if (disk) printPartitions(shell, disk);
        return disk ? SUCCESS : FAILURE;
      },
    },
    { name: "dev", maxArgs: 4, repeatable: false, run: (shell, argv) => choose(slots, shell, argv) },
    {
      name: "list",
      maxArgs: 1,
      run(shell) {
        for (const disk of slots.all(shell)) {
          if (disk.slot.simulated && disk.isPresent()) disk.start();
          const { slot, number, card } = disk;
          shell.print(`${slot.controller}: ${number}${card ? ` (${card.type === "sd" ? "SD" : "eMMC"})` : ""}\n`);
        }
        return SUCCESS;
      },
    },
    {
      name: "setdsr",
      maxArgs: 2,
      repeatable: false,
      run(shell, [, value]) {
        if (value === undefined) return USAGE;
        // These cards have no driver stage register, so U-Boot keeps the value to itself.
        shell.print("set dsr OK, force rescan\n");
        return restart(shell);
      },
    },
  ];
}
