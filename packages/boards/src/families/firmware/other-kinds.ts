import { toByteString, viewOf } from "@dryboot/bytes";
import { detectCompression } from "@dryboot/compression";

const BLR = 0x4e800020;
/** How functions end on other processors, read as big-endian words. */
const RETURNS = new Map([
  [0x1eff2fe1, "Arm"],
  [0xc0035fd6, "Arm64"],
  [0x03e00008, "MIPS"],
  [0x0800e003, "MIPS"],
  [0x41018280, "RISC-V"],
  [0x67800000, "RISC-V"],
  [0x5e5f5dc3, "x86"],
]);
const ENOUGH_RETURNS = 8;

const isText = (byte: number) => (byte >= 0x20 && byte < 0x7f) || (byte >= 0x09 && byte <= 0x0d);

/** PowerPC firmware may carry code for another chip, so one `blr` clears a file. */
function foreignCode(bytes: Uint8Array): string | undefined {
  const [view, counts] = [viewOf(bytes), new Map<string, number>()];
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const word = view.getUint32(at);
    if (word === BLR) return undefined;
    const processor = RETURNS.get(word);
    if (processor) counts.set(processor, (counts.get(processor) ?? 0) + 1);
  }
  const [likeliest] = [...counts].sort(([, a], [, b]) => b - a);
  return likeliest && likeliest[1] >= ENOUGH_RETURNS ? `code for ${likeliest[0]}` : undefined;
}

/** A ROM image has no header, so all that can be done is to know other things by theirs. */
export function otherKind(bytes: Uint8Array): string | undefined {
  const holds = (offset: number, text: string) => toByteString(bytes.subarray(offset, offset + text.length)) === text;
  if (holds(0x38, "ARM\x64")) return "an Arm64 kernel";
  if (holds(0x38, "RSC\x05")) return "a RISC-V kernel";
  if (holds(0x24, "\x18\x28\x6f\x01")) return "an Arm kernel";
  if (holds(0x202, "HdrS")) return "an x86 kernel";
  if (holds(0, "MZ")) return "a Windows or EFI program";
  if (holds(0, "\xd0\x0d\xfe\xed")) return "a device tree or a FIT";
  if (/^S0[\dA-F]{8}/.test(toByteString(bytes.subarray(0, 10)))) return "a file of S-records";
  const compression = detectCompression(bytes);
  if (compression) return `a ${compression} file`;
  if (bytes.some((byte) => byte === 0x0a) && bytes.every(isText)) return "a text file";
  return foreignCode(bytes);
}
