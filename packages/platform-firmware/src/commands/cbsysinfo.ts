import { hex, InputError } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { corebootDamaged } from "../findings.ts";
import { findCorebootTable, readCorebootTable } from "../format/coreboot.ts";
import { Sysinfo } from "./sysinfo.ts";

function describe(shell: Shell): string | undefined {
  const read = (address: number, length: number) => shell.memory.read(address, length);
  const start = findCorebootTable(read);
  if (start === undefined) return undefined;
  const [table, newer] = [readCorebootTable(read, start), shell.has("newer-firmware-listings")];
  const { length } = table.records;
  const sizes = newer ? `, size ${hex(table.size)}, records ${hex(length)} (dec ${length})` : "";
  // U-Boot also says where in its own data it has decoded the table, which has no counterpart here.
  return `Coreboot table at ${hex(start)}${sizes}, forwarded to ${hex(table.address, 8)}\n\n${new Sysinfo(table).format(newer)}`;
}

export const cbsysinfo: Command = {
  name: "cbsysinfo",
  maxArgs: 2,
  repeatable: true,
  usage: "show the table that coreboot left in RAM",
  help: "[-v]",
  run(shell, [, flag = "-v"]) {
    if (flag !== "-v") return USAGE;
    try {
      const text = describe(shell);
      if (text) return shell.say(text, SUCCESS);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      shell.report(corebootDamaged(`At 0x${hex(error.place.offset ?? 0)}, ${error.reason}`));
    }
    return shell.say("No coreboot sysinfo table found\n", FAILURE);
  },
};
