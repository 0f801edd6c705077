import { alignDown, readUint, writeUint } from "@dryboot/bytes";
import { type AccessSize, type Bus, BusError } from "@dryboot/register-bus";

/** The engine moves a cache line at a time. */
export const LINE = 32;

/** One end of a transfer. */
export interface End {
  readonly space: "local" | "pci";
  readonly bus: Bus | undefined;
  readonly address: number;
  /** The size of each access if the address is held, or else 0. */
  readonly hold: number;
}

/** Small enough to stay in the host's cache between the read and the write. */
const BLOCK = 0x10000;
let scratch: Uint8Array | undefined;

/** How many of `length` bytes can pass through an end before nothing answers. */
export function reachOf({ bus, address, hold }: End, length: number): number {
  if (!bus) return 0;
  if (!hold) return bus.reach(address, length);
  return bus.reach(alignDown(address, hold), hold) === hold ? length : 0;
}

/** Reads or writes an end, from `offset` into the transfer. Returns false on a bus error. */
export function access(kind: "read" | "write", end: End, offset: number, bytes: Uint8Array): boolean {
  const { bus, address, hold } = end;
  if (!bus) return false;
  try {
    if (hold) accessHeld(kind, bus, alignDown(address, hold), hold, bytes);
    else if (kind === "read") bus.readInto(address + offset, bytes);
    else bus.writeBytes(address + offset, bytes);
    return true;
  } catch (error) {
    if (error instanceof BusError) return false;
    throw error;
  }
}

function repeat(pattern: Uint8Array, target: Uint8Array): void {
  target.set(pattern);
  for (let filled = pattern.length; filled < target.length; filled *= 2) target.copyWithin(filled, 0, filled);
}

function accessHeld(kind: "read" | "write", bus: Bus, address: number, hold: number, bytes: Uint8Array): void {
  const size = Math.min(hold, 4) as AccessSize;
  // Memory, unlike a FIFO, reads the same each time and keeps only the last write.
  const cell = bytes.length % hold === 0 ? bus.lend?.(address, hold) : undefined;
  if (cell?.length === hold) {
    if (kind === "write") bus.writeBytes(address, bytes.subarray(-hold));
    else repeat(cell, bytes);
    return;
  }
  for (let i = 0; i < bytes.length; i += size) {
    if (kind === "read") writeUint(bytes, i, size, bus.byteOrder, bus.read(address + (i % hold), size));
    else bus.write(address + (i % hold), size, readUint(bytes, i, size, bus.byteOrder));
  }
}

/** Copies as the engine would, line by line, but in larger blocks where that gives the same bytes. */
export function move(source: End, destination: End, length: number): { moved: number; failed?: End } {
  const [readable, writable] = [reachOf(source, length), reachOf(destination, length)];
  const possible = Math.min(readable, writable);
  const ahead = source.bus === destination.bus ? destination.address - source.address : Infinity;
  // A destination just ahead of its source overwrites what is yet to be read.
  const block = ahead > 0 ? Math.max(LINE, Math.min(BLOCK, alignDown(ahead, LINE))) : BLOCK;
  const direct = !source.hold && !destination.hold && Math.abs(ahead) >= possible;
  // The buffer is taken while in use: a write may start another channel.
  const buffer = scratch ?? new Uint8Array(BLOCK);
  scratch = undefined;
  try {
    for (let moved = 0; moved < possible; ) {
      const lent = direct ? source.bus?.lend?.(source.address + moved, possible - moved) : undefined;
      const bytes = lent ?? buffer.subarray(0, Math.min(block, possible - moved));
      if (!lent && !access("read", source, moved, bytes)) return { moved, failed: source };
      if (!access("write", destination, moved, bytes)) return { moved, failed: destination };
      moved += bytes.length;
    }
  } finally {
    scratch = buffer;
  }
  if (possible === length) return { moved: length };
  return { moved: possible, failed: readable === possible ? source : destination };
}
