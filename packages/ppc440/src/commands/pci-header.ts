import { hex } from "@dryboot/bytes";
import type { AccessSize } from "@dryboot/register-bus";
import { className, type PciController, type PciDevice } from "../driver/pci-controller.ts";
import { BAR_COUNT, HEADER } from "../model/pci-registers.ts";

const barOffset = (n: number) => HEADER.bars + 4 * n;
const CLASS_CODE = 0x0b;

/** An ordinary function's header, under U-Boot's names and in its order. */
const FIELDS: readonly (readonly [name: string, offset: number, size: AccessSize])[] = [
  ["vendor ID", 0x00, 2],
  ["device ID", 0x02, 2],
  ["command register ID", 0x04, 2],
  ["status register", 0x06, 2],
  ["revision ID", 0x08, 1],
  ["class code", CLASS_CODE, 1],
  ["sub class code", 0x0a, 1],
  ["programming interface", 0x09, 1],
  ["cache line", 0x0c, 1],
  ["latency time", 0x0d, 1],
  ["header type", 0x0e, 1],
  ["BIST", 0x0f, 1],
  ...Array.from({ length: BAR_COUNT }, (_, n) => [`base address ${n}`, barOffset(n), 4] as const),
  ["cardBus CIS pointer", 0x28, 4],
  ["sub system vendor ID", 0x2c, 2],
  ["sub system ID", 0x2e, 2],
  ["expansion ROM base address", 0x30, 4],
  ["interrupt line", 0x3c, 1],
  ["interrupt pin", 0x3d, 1],
  ["min Grant", 0x3e, 1],
  ["max Latency", 0x3f, 1],
];

export function formatHeader(controller: PciController, device: PciDevice): string {
  return FIELDS.map(([name, offset, size]) => {
    const value = hex(controller.read(device.slot, offset, size), 2 * size);
    return `  ${`${name} =`.padEnd(30)}0x${value}${offset === CLASS_CODE ? ` (${className(device)})` : ""}\n`;
  }).join("");
}

/** Sizes each base address register again, and puts its value back. */
export function formatBars(controller: PciController, { slot }: PciDevice): string {
  let text = `ID   ${"Base".padEnd(20)}${"Size".padEnd(20)}Width  Type\n${"-".repeat(58)}\n`;
  for (let n = 0; n < BAR_COUNT; n++) {
    const base = controller.read(slot, barOffset(n));
    controller.write(slot, barOffset(n), 0xffff_ffff);
    const mask = controller.read(slot, barOffset(n));
    controller.write(slot, barOffset(n), base);
    const numbers = [base & ~0xf, -(mask & ~0xf)].map((value) => `0x${hex(value >>> 0, 16)}`).join("  ");
    if (mask) text += ` ${n}   ${numbers}  32     ${base & 1 ? "I/O" : "MEM"}   \n`;
  }
  return text;
}
