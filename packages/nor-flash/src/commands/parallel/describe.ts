import { hex } from "@dryboot/bytes";
import type { FlashBank } from "../../driver/flash-bank.ts";

const upper = (value: number, digits: number) => hex(value, digits).toUpperCase();

/** What `flinfo` prints of a bank. */
export function describeBank(bank: FlashBank): string {
  const { legacyName, commandSet, manufacturer, device, bufferSize, timeouts } = bank.identity;
  const { width, size, sectors } = bank;
  const [id = 0, second, third = 0] = device;
  const extension = second === undefined ? "" : upper(((second & 0xff) << 8) | (third & 0xff), width / 4);
  const family = commandSet === "intel" ? "Intel Extended" : legacyName ? "AMD Legacy" : "AMD Standard";
  const amount = size < 1 << 20 ? `${size >> 10} kB` : `${size / (1 << 20)} MB`;
  const cells = sectors.map(
    (sector) =>
      `${sector.index % 5 ? "" : "\n"}  ${upper(bank.base + sector.offset, 8)}   ${bank.isProtected(sector) ? "RO" : "  "} `,
  );
  return [
    `${legacyName ?? "CFI conformant"} flash (${width} x ${width})  Size: ${amount} in ${sectors.length} Sectors\n`,
    `  ${family} command set, Manufacturer ID: 0x${upper(manufacturer, 2)}, `,
    `Device ID: 0x${upper(id, width / 4)}${extension}\n`,
    `  Erase timeout: ${timeouts.erase} ms, write timeout: ${timeouts.word} ms\n`,
    bufferSize > 1 ? `  Buffer write timeout: ${timeouts.buffer} ms, buffer size: ${bufferSize} bytes\n` : "",
    `\n  Sector Start Addresses:${cells.join("")}\n`,
  ].join("");
}
