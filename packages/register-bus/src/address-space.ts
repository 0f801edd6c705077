import { type ByteOrder, hex, swapBytes } from "@dryboot/bytes";
import { type AccessSize, type Address, type Bus, BusError, type Device } from "./device.ts";
import type { Load, Span } from "./origins.ts";

export interface AddressSpaceOptions {
  readonly name?: string;
  /** The width of an address, up to 64. Higher addresses do not wrap: nothing answers them. */
  readonly addressBits: number;
  /** The byte order of the master. */
  readonly byteOrder: ByteOrder;
}

/** A device at its place. */
export interface Mapping {
  readonly base: Address;
  readonly device: Device;
}

/** One access, as the bus trace sees it. */
export interface BusAccess {
  readonly kind: "read" | "write";
  readonly address: Address;
  readonly size: AccessSize;
  /** As the master sees it. */
  readonly value: number;
  readonly device: string;
  /** The register and fields, as the device sees them. */
  readonly detail?: string;
}

export function formatBusAccess({ kind, address, size, value, device, detail }: BusAccess): string {
  const action = `${kind === "read" ? "R" : "W"}${size * 8}`.padEnd(3);
  return `${action} ${hex(address, 8)} ${hex(value, size * 2).padStart(8)}  ${device}${detail ? ` ${detail}` : ""}`;
}

interface Region extends Mapping {
  /** `NaN` for a region that numbers cannot address exactly, which keeps it off the fast path. */
  readonly start: number;
  readonly end: number;
  readonly swapped: boolean;
}

const plus = (address: Address, offset: number): Address =>
  typeof address === "bigint" ? address + BigInt(offset) : address + offset;

const farOffset = ({ base }: Region, address: Address): number => Number(BigInt(address) - BigInt(base));

function offsetIn(region: Region, address: Address): number {
  const offset = typeof address === "number" ? address - region.start : Number.NaN;
  // High addresses are floats to the engine, and so is their difference. An integer keeps the devices' code fast.
  if ((offset | 0) === offset) return offset | 0;
  return Number.isNaN(offset) ? farOffset(region, address) : offset;
}

/** Routes accesses to devices by address. It is a `Bus` for its master. */
export class AddressSpace implements Bus {
  readonly name: string;
  readonly addressBits: number;
  readonly byteOrder: ByteOrder;
  /** Hears every single access. Bulk transfers to memories are left out. */
  trace: ((access: BusAccess) => void) | undefined;
  #regions: Region[] = [];
  #recent: Region | undefined;

  constructor({ name = "bus", addressBits, byteOrder }: AddressSpaceOptions) {
    this.name = name;
    this.addressBits = addressBits;
    this.byteOrder = byteOrder;
  }

  /** In order of address. */
  get mappings(): readonly Mapping[] {
    return this.#regions;
  }

  /** Places a device. It must fit the space and overlap nothing. Returns a function that takes it away. */
  map(base: Address, device: Device): () => void {
    const [start, end] = [BigInt(base), BigInt(base) + BigInt(device.size)];
    const place = `${device.name} at 0x${hex(base)}`;
    if (start < 0n || end > 1n << BigInt(this.addressBits)) {
      throw new RangeError(`${place} does not fit the ${this.addressBits}-bit space ${this.name}`);
    }
    const clash = this.#regions.find(
      (other) => other.base < end && start < plus(BigInt(other.base), other.device.size),
    );
    if (clash) throw new RangeError(`${place} overlaps ${clash.device.name} at 0x${hex(clash.base)}`);

    const exact = end <= Number.MAX_SAFE_INTEGER;
    const region: Region = {
      base: exact ? Number(base) : start,
      device,
      start: exact ? Number(start) : Number.NaN,
      end: exact ? Number(end) : Number.NaN,
      swapped: device.byteOrder !== this.byteOrder,
    };
    this.#regions = [...this.#regions, region].sort((a, b) => (a.base < b.base ? -1 : 1));
    return () => {
      this.#regions = this.#regions.filter((other) => other !== region);
      this.#recent = undefined;
    };
  }

  read(address: Address, size: AccessSize): number {
    const region = this.#regionAt(address, size);
    if (!region) throw new BusError(address, "read");
    const offset = offsetIn(region, address);
    const own = region.device.read(offset, size);
    const value = region.swapped ? swapBytes(own, size) : own;
    if (this.trace) this.#tell("read", region, address, size, value, own);
    return value;
  }

  write(address: Address, size: AccessSize, value: number): void {
    const region = this.#regionAt(address, size);
    if (!region) throw new BusError(address, "write");
    const masked = size === 4 ? value >>> 0 : value & ((1 << (size * 8)) - 1);
    const own = region.swapped ? swapBytes(masked, size) : masked;
    if (this.trace) this.#tell("write", region, address, size, masked, own);
    region.device.write(offsetIn(region, address), size, own);
  }

  readInto(address: Address, target: Uint8Array): void {
    const done = this.#walk(address, target.length, (device, offset, from, to) => {
      if (device.readInto) device.readInto(offset, target.subarray(from, to));
      else for (let i = from; i < to; i++) target[i] = this.read(plus(address, i), 1);
    });
    if (done < target.length) throw new BusError(plus(address, done), "read");
  }

  /** Writes up to the first hole, and there throws. */
  writeBytes(address: Address, bytes: Uint8Array, load?: Load): void {
    const done = this.#walk(address, bytes.length, (device, offset, from, to) => {
      if (device.writeBytes) device.writeBytes(offset, bytes.subarray(from, to), load);
      else for (let i = from; i < to; i++) this.write(plus(address, i), 1, bytes[i] ?? 0);
    });
    if (done < bytes.length) throw new BusError(plus(address, done), "write");
  }

  reach(address: Address, length: number): number {
    return this.#walk(address, length, () => {});
  }

  lend(address: number, length: number): Uint8Array | undefined {
    const region = this.#regionAt(address, 1);
    return region?.device.lend?.(address - region.start, Math.min(length, region.end - address));
  }

  spans(address: number, length: number): Span[] {
    return this.#regions.flatMap(({ start, end, device }) => {
      const [from, to] = [Math.max(start, address), Math.min(end, address + length)];
      if (!(from < to)) return [];
      const own = device.spans?.(from - start, to - from) ?? [{ start: from - start, end: to - start }];
      return own.map((span) => ({ ...span, start: span.start + start, end: span.end + start }));
    });
  }

  #regionAt(address: Address, size: number): Region | undefined {
    const recent = this.#recent;
    const again = typeof address === "number" && recent && address >= recent.start && address + size <= recent.end;
    return again ? recent : this.#search(address, size);
  }

  #search(address: Address, size: number): Region | undefined {
    for (const region of this.#regions) {
      if (address < region.base) break;
      if (offsetIn(region, address) + size > region.device.size) continue;
      this.#recent = region;
      return region;
    }
    return undefined;
  }

  /** Visits the devices under a range, up to the first hole. Returns the bytes covered. */
  #walk(address: Address, length: number, visit: (device: Device, offset: number, from: number, to: number) => void) {
    let done = 0;
    while (done < length) {
      const region = this.#regionAt(plus(address, done), 1);
      if (!region) break;
      const offset = offsetIn(region, plus(address, done));
      const next = Math.min(length, done + region.device.size - offset);
      visit(region.device, offset, done, next);
      done = next;
    }
    return done;
  }

  #tell(kind: BusAccess["kind"], region: Region, address: Address, size: AccessSize, value: number, own: number) {
    const detail = region.device.describe?.(offsetIn(region, address), size, own, kind);
    this.trace?.({ kind, address, size, value, device: region.device.name, detail });
  }
}
