import type { AddressSpace } from "./address-space.ts";
import type { AccessSize, Device } from "./device.ts";
import type { Load } from "./origins.ts";

/** A run of addresses that leads to a device, from `offset` within it. */
export interface Placement {
  readonly base: number;
  readonly device: Device;
  /** The default is the rest of the device. */
  readonly size?: number;
  readonly offset?: number;
}

/** Part of a device, as a device. */
function windowOn(device: Device, from: number, size: number): Device {
  if (from === 0 && size === device.size) return device;
  const { readInto, writeBytes, spans } = device;
  return {
    name: device.name,
    size,
    byteOrder: device.byteOrder,
    read: (offset: number, width: AccessSize) => device.read(from + offset, width),
    write: (offset: number, width: AccessSize, value: number) => device.write(from + offset, width, value),
    describe: (offset, ...rest) => device.describe?.(from + offset, ...rest),
    readInto: readInto && ((offset, target) => readInto.call(device, from + offset, target)),
    writeBytes: writeBytes && ((offset, bytes, load?: Load) => writeBytes.call(device, from + offset, bytes, load)),
    lend: (offset, length) => device.lend?.(from + offset, length),
    spans:
      spans &&
      ((offset, length) =>
        spans
          .call(device, from + offset, length)
          .map((span) => ({ ...span, start: span.start - from, end: span.end - from }))),
  };
}

/** A chip's share of an address space, which its registers can move at any time. */
export class Layout {
  readonly #space: AddressSpace;
  #unmap: (() => void)[] = [];

  constructor(space: AddressSpace) {
    this.#space = space;
  }

  /** Replaces the share. Where placements overlap the earlier wins, and what others have mapped wins over all. */
  set(placements: readonly Placement[]): void {
    for (const unmap of this.#unmap.splice(0)) unmap();
    for (const { base, device, offset = 0, size = device.size - offset } of placements) {
      for (const [start, end] of this.#gaps(base, Math.min(base + size, 2 ** this.#space.addressBits))) {
        this.#unmap.push(this.#space.map(start, windowOn(device, offset + start - base, end - start)));
      }
    }
  }

  #gaps(from: number, to: number): [number, number][] {
    const gaps: [number, number][] = [];
    let start = from;
    for (const { base, device } of this.#space.mappings) {
      if (base >= to) break;
      if (base > start) gaps.push([start, Number(base)]);
      start = Math.max(start, Number(base) + device.size);
    }
    return start < to ? [...gaps, [start, to]] : gaps;
  }
}
