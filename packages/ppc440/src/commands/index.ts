import { hex } from "@dryboot/bytes";
import type { Bus } from "@dryboot/register-bus";
import { type Command, parseHex, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { Interrupts } from "../driver/interrupts.ts";
import type { TlbEntry } from "../model/mmu.ts";

export { pciCommand } from "./pci.ts";

const columns = (cells: readonly string[]) => `${cells.map((cell) => cell.padStart(16)).join(" ")}\n`;

export function addrmapCommand(entries: () => readonly TlbEntry[]): Command {
  return {
    name: "addrmap",
    maxArgs: 1,
    repeatable: true,
    usage: "list how virtual addresses map to physical ones",
    help: "",
    run(shell) {
      shell.print(columns(["vaddr", "paddr", "size"]) + columns(new Array(3).fill("=".repeat(16))));
      for (const { virtual, physical, size } of entries()) {
        shell.print(columns([virtual, physical, size].map((value) => hex(value, 8))));
      }
      return SUCCESS;
    },
  };
}

export function irqinfoCommand({ handlers }: Interrupts): Command {
  return {
    name: "irqinfo",
    maxArgs: 1,
    repeatable: true,
    usage: "list interrupt handlers",
    help: "",
    run(shell) {
      shell.print("Interrupt-Information:\nNr  Routine   Count\n");
      for (const { source, name, count } of handlers)
        shell.print(`${`${source}`.padStart(2, "0")}  ${name.padEnd(10)}${count}\n`);
      return SUCCESS;
    },
  };
}

/** `getdcr` and `getidcr`. A register that is not modelled is a machine check. */
export function dcrCommands(dcr: Bus): Command[] {
  return [
    {
      name: "getdcr",
      maxArgs: 2,
      repeatable: true,
      usage: "show a device control register",
      help: "number",
      run(shell, [, text]) {
        if (text === undefined) return USAGE;
        shell.print(`${hex(parseHex(text), 4)}: ${hex(dcr.read(4 * parseHex(text), 4), 8)}\n`);
        return SUCCESS;
      },
    },
    {
      name: "getidcr",
      maxArgs: 3,
      repeatable: true,
      usage: "show a register behind a pair of device control registers",
      help: "address_number[.data_number] offset",
      run(shell, [, pair = "", text]) {
        if (text === undefined) return USAGE;
        const [address = 0, data = address + 1] = pair.split(".").map((part) => parseHex(part));
        dcr.write(4 * address, 4, parseHex(text));
        const value = hex(dcr.read(4 * data, 4), 8);
        shell.print(`${hex(address, 4)}.${hex(data, 4)}-${hex(parseHex(text), 4)} Read  ${value}\n`);
        return SUCCESS;
      },
    },
  ];
}
