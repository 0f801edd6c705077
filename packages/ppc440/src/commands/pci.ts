import { hex } from "@dryboot/bytes";
import { type Command, dataWidth, FAILURE, parseHex, parseWhole, type Shell, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { className, type PciController } from "../driver/pci-controller.ts";
import { formatBars, formatHeader } from "./pci-header.ts";

const HEADING = `BusDevFun  VendorId   DeviceId   Device Class       Sub-Class\n${"_".repeat(61)}\n`;
const CONFIGURATION_SIZE = 0x100;

function list(shell: Shell, { devices }: PciController): void {
  shell.print(HEADING);
  for (const device of devices) {
    const ids = [device.vendorId, device.deviceId].map((id) => `0x${hex(id, 4)}     `).join("");
    const subclass = hex((device.classCode >> 8) & 0xff, 2);
    shell.print(`00.${hex(device.slot, 2)}.00   ${ids}${className(device).padEnd(23)} 0x${subclass}\n`);
  }
}

function listHeaders(shell: Shell, controller: PciController): void {
  for (const device of controller.devices) {
    shell.print(`\nFound PCI device 00.${hex(device.slot, 2)}.00:\n${formatHeader(controller, device)}`);
  }
}

function showRegions(shell: Shell, { regions }: PciController): void {
  shell.print(
    `Buses 00-00\n#   ${["Bus start", "Phys start", "Size"].map((word) => word.padEnd(19)).join("")} Flags\n`,
  );
  for (const [n, { kind, busAddress, address, size }] of regions.entries()) {
    const numbers = [busAddress, address, size].map((value) => `0x${hex(value, 16)}`).join(" ");
    shell.print(`${n}   ${numbers}  ${kind === "io" ? "io" : "mem"} \n`);
  }
}

/** `header`, `bar`, `display` and `write`. */
function onDevice(shell: Shell, controller: PciController | undefined, argv: readonly string[]) {
  const [verb = "", place, at, operand] = argv;
  const size = dataWidth(shell, verb);
  const writing = verb.startsWith("w");
  if (place === undefined || (writing && operand === undefined) || (size !== 1 && size !== 2 && size !== 4))
    return USAGE;
  const [bus, slot = 0, fn = 0] = (place.includes(".") ? place : `0.${place}`).split(".").map((part) => parseHex(part));
  const device = controller?.devices.find((candidate) => candidate.slot === slot);
  if (!controller || !device || bus || fn) {
    shell.print("No such device\n");
    return FAILURE;
  }
  if (/^[hb]/.test(verb)) {
    shell.print((verb.startsWith("h") ? formatHeader : formatBars)(controller, device));
    return SUCCESS;
  }
  const start = parseHex(at);
  const end = start + (writing ? size : parseHex(operand) * size || 0x40);
  if (start % size || start >= CONFIGURATION_SIZE) return FAILURE;
  if (writing) controller.write(slot, start, shell.parseAddress(operand), size);
  for (let line = start; !writing && line < Math.min(end, CONFIGURATION_SIZE); line += 16) {
    const offsets = Array.from(
      { length: Math.min(16, end - line, CONFIGURATION_SIZE - line) / size },
      (_, i) => line + i * size,
    );
    shell.print(
      `${hex(line, 8)}:${offsets.map((offset) => ` ${hex(controller.read(slot, offset, size), 2 * size)}`).join("")}\n`,
    );
  }
  return end > CONFIGURATION_SIZE ? FAILURE : SUCCESS;
}

/** `controller` gives nothing if PCI start-up was aborted. */
export function pciCommand(controller: () => PciController | undefined): Command {
  return {
    name: "pci",
    maxArgs: 5,
    repeatable: true,
    usage: "list PCI cards and reach their configuration",
    help: `[bus] [long] - list what start-up enumerated
pci header bus.device.function - show a card's header
pci bar bus.device.function - show its base addresses and their sizes
pci regions - list the address ranges that cards are given
pci display[.b, .w, .l] bus.device.function [offset [count]] - show configuration registers
pci write[.b, .w, .l] bus.device.function offset value - write one`,
    run(shell, [, ...argv]) {
      const [verb = "*"] = argv;
      const started = controller();
      if (/^[hbdw]/.test(verb)) return onDevice(shell, started, argv);
      // Start-up has enumerated already, and U-Boot does not do it twice.
      if (verb.startsWith("e")) return SUCCESS;
      const regions = verb.startsWith("r");
      const long = !regions && argv.at(-1)?.startsWith("l");
      const [word = "*", extra] = argv.slice(/^[rs]/.test(verb) ? 1 : 0, long ? -1 : undefined);
      const bus = word === "*" ? "all" : parseWhole(word, 16);
      if (bus === undefined || extra !== undefined) return USAGE;
      if (bus !== "all" && (bus !== 0 || !started)) {
        shell.print("No such bus\n");
        return FAILURE;
      }
      if (bus === 0 && !regions) shell.print("Scanning PCI devices on bus 0\n");
      if (started) (regions ? showRegions : long ? listHeaders : list)(shell, started);
      return SUCCESS;
    },
  };
}
