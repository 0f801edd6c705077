import { hex } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import { type Command, FAILURE, parseWhole, type Shell, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { eepromFailed } from "../findings.ts";
import type { ConsoleBus } from "./console-bus.ts";
import type { Selection } from "./selection.ts";

/** An EEPROM as U-Boot is configured for it. */
export interface ConsoleEeprom {
  readonly bus: number;
  readonly address: number;
  readonly pageSize: number;
  readonly addressBytes: number;
}

const PAGE_PAUSE = 10 * MILLISECOND;
const MAX_BLOCK = 128;

/** The driver model looks for the chip before each page. The old drivers, with their one error code, do not. */
function find(shell: Shell, bus: ConsoleBus | undefined, index: number, address: number): ConsoleBus | undefined {
  if (bus?.options.errorCode !== undefined || bus?.probe(shell, address)) return bus;
  shell.print(`eeprom_rw_block: Cannot find udev for a bus ${index | 0}\n`);
  return undefined;
}

/** `usual` is meant when no address is given, and lends its geometry to addresses that `others` lack. */
export function eepromCommand(selection: Selection, usual: ConsoleEeprom, others: readonly ConsoleEeprom[]): Command {
  return {
    name: "eeprom",
    maxArgs: 8,
    repeatable: true,
    usage: "read or write an I2C EEPROM",
    help: "read [[bus] chip] address offset count\neeprom write [[bus] chip] address offset count\n    a page at a time, between memory and the chip",
    run(shell, [, verb = "", ...words]) {
      const action = (["read", "write"] as const).find((name) => verb.startsWith(name));
      if (!action || words.length < 3 || words.length > 5) return USAGE;
      // What is not a number counts as -1.
      const numbers = words.map((word) => parseWhole(word, 16) ?? 2 ** 32 - 1).reverse();
      const [count = 0, start = 0, memory = 0, address = usual.address, index = usual.bus] = numbers;
      const { pageSize, addressBytes } = others.find((one) => one.bus === index && one.address === address) ?? usual;
      const bus = selection.buses[index];
      const places = `addr 0x${hex(memory, 8)}  off 0x${hex(start, 4)}  count ${count | 0}`;
      shell.print(`\nEEPROM @0x${hex(address).toUpperCase()} ${action}: ${places} ... `);

      const failed: number[] = [];
      let status = SUCCESS;
      const end = Math.max(start, (start + count) >>> 0);
      const buffer = shell.memory.read(memory, end - start);
      for (let offset = start; offset < end; ) {
        const length = Math.min(end - offset, pageSize - (offset % pageSize), MAX_BLOCK);
        // Offset bits beyond the address bytes go into the chip's address.
        const block = (offset >>> (8 * addressBytes)) & 0xff;
        const chip = { address: address | block, name: "eeprom", offsetBytes: addressBytes, flags: 0 };
        const data = buffer.subarray(offset - start, offset - start + length);
        const error = find(shell, bus, index, chip.address)?.[action](shell, chip, offset, data);
        status = error === 0 ? SUCCESS : FAILURE;
        shell.budget.spend(length);
        if (status !== SUCCESS) failed.push(offset);
        if (action === "write") shell.clock.advance(PAGE_PAUSE, "eeprom_write");
        offset += length;
      }
      if (action === "read" && failed.length === 0) {
        shell.memory.load(memory, buffer, `EEPROM 0x${hex(address)} at 0x${hex(start)}`);
      } else if (action === "read") {
        shell.memory.write(memory, buffer);
      }
      // U-Boot prints this whatever happened, and returns the status of the last page only.
      shell.print("done\n");
      if (failed[0] !== undefined) {
        const what = `${failed.length} of its pages, the first at offset 0x${hex(failed[0])}`;
        shell.report(eepromFailed(`\`eeprom ${action}\` said "done", but chip 0x${hex(address)} failed ${what}`));
      }
      return status;
    },
  };
}
