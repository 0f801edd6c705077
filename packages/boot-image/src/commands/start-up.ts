import { concatBytes } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { nothingToBoot } from "../findings.ts";
import { encodeTree } from "../format/tree/encode.ts";
import { encodeCells } from "../format/tree/values.ts";
import { heapAddress } from "./own-memory.ts";

export { heapAddress };

/** Puts a small tree that describes the board in U-Boot's own RAM, and returns its address. Firmware may leave a copy. */
export function placeControlTree(shell: Shell, model: string, compatible: readonly string[], copyAt?: number): number {
  const { banks } = shell.board;
  const tree = encodeTree({
    "#address-cells": 2,
    "#size-cells": 2,
    model,
    compatible,
    chosen: {},
    [`memory@${banks[0]?.base.toString(16)}`]: {
      device_type: "memory",
      reg: concatBytes(banks.flatMap(({ base, size }) => [encodeCells(base, 2), encodeCells(size, 2)])),
    },
  });
  const address = heapAddress(shell, "control tree");
  shell.memory.load(address, tree, "U-Boot's own device tree");
  if (copyAt !== undefined) shell.memory.load(copyAt, tree, "the firmware's device tree");
  return address;
}

const BOOT_STEPS = ["boot_extlinux", "boot_a_script", "boot_efi_binary"];

/** Reports a run of `distro_bootcmd` that finds nothing to try, as U-Boot says little about that. */
export function watchDistroBoot(shell: Shell): void {
  let scanned: string[] = [];
  let [tried, left] = [false, false];
  const value = (name: string) => shell.env.get(name) ?? shell.locals.get(name);
  shell.watchers.push({
    enterScript({ name }) {
      if (name === "distro_bootcmd") [scanned, tried] = [[], false];
      if (name === "scan_dev_for_boot")
        scanned.push(`${value("devtype")} ${value("devnum")}:${value("distro_bootpart")}`);
      tried ||= BOOT_STEPS.includes(name);
    },
    leaveCommand({ name }) {
      if (name === "run" && left && !tried)
        shell.report(
          nothingToBoot(
            scanned.length > 0
              ? `No boot file is on ${scanned.join(" or ")}`
              : "No disk has a file system where U-Boot looks for one",
          ),
        );
      left = false;
    },
    // A halt leaves the script too, so it is the return of `run` that counts.
    leaveScript({ name }) {
      left = name === "distro_bootcmd";
    },
  });
}
