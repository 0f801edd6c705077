import { BusError } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";

/** Runs a read that hands over up to `length` bytes in order, and places them in RAM as one load. */
export function loadFrom<T>(
  { memory }: Shell,
  { address, length, source }: { address: number; length: number; source: string },
  read: (take: (bytes: Uint8Array) => void) => T,
): T {
  const buffer = new Uint8Array(memory.bus.reach(address, length));
  let filled = 0;
  const result = read((bytes) => {
    if (filled + bytes.length > buffer.length) throw new BusError(address + buffer.length, "write");
    buffer.set(bytes, filled);
    filled += bytes.length;
  });
  memory.load(address, buffer.subarray(0, filled), source);
  return result;
}

/** The bytes for a write to flash. Padding after a loaded file is usual, so only the file itself is checked. */
export function dataToWrite({ memory }: Shell, address: number, length: number): Uint8Array {
  memory.use(address, Math.min(length, memory.loadAt(address)?.size ?? length), "the data to write");
  return memory.read(address, length);
}
