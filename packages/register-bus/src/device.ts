import type { ByteOrder } from "@dryboot/bytes";
import type { Load, Span } from "./origins.ts";

/** Bytes in one access. A 64-bit access is two of 4. */
export type AccessSize = 1 | 2 | 4;

/** Addresses above 2^53 need a bigint. */
export type Address = number | bigint;

/** Something that answers accesses. Values are in its own byte order; the address space swaps where needed. */
export interface Device {
  readonly name: string;
  readonly size: number;
  readonly byteOrder: ByteOrder;
  read(offset: number, size: AccessSize): number;
  write(offset: number, size: AccessSize, value: number): void;
  /** Bulk paths, for memories. Without them a transfer goes a byte at a time. */
  readInto?(offset: number, target: Uint8Array): void;
  writeBytes?(offset: number, bytes: Uint8Array, load?: Load): void;
  spans?(offset: number, length: number): Span[];
  /** See `Bus.lend`. */
  lend?(offset: number, length: number): Uint8Array | undefined;
  /** Names an access for the bus trace, such as `I2CCR MEN MSTA`. */
  describe?(offset: number, size: AccessSize, value: number, kind: "read" | "write"): string | undefined;
}

/** What a master sees: a processor, a DMA engine, the console. An MMU or a bridge can stand in for an address space. */
export interface Bus {
  readonly byteOrder: ByteOrder;
  read(address: Address, size: AccessSize): number;
  write(address: Address, size: AccessSize, value: number): void;
  readInto(address: Address, target: Uint8Array): void;
  writeBytes(address: Address, bytes: Uint8Array, load?: Load): void;
  /** How many of `length` bytes from `address` are mapped, up to the first hole. */
  reach(address: Address, length: number): number;
  /** The parts of a range that hold something, in this bus's addresses. A device that is not RAM always does. */
  spans(address: number, length: number): Span[];
  /** The start of a range without a copy, if it is plain memory. The bytes are to be read at once, and never written. */
  lend?(address: number, length: number): Uint8Array | undefined;
}

/** An access that nothing answered. The master turns it into its own kind of fault. */
export class BusError extends Error {
  override readonly name = "BusError";
  readonly address: Address;
  readonly access: "read" | "write";

  constructor(address: Address, access: "read" | "write") {
    super(`nothing answers a ${access} at 0x${address.toString(16)}`);
    this.address = address;
    this.access = access;
  }
}
