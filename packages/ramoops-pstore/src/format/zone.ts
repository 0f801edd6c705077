import { type ByteOrder, concatBytes, readUint, writeUint } from "@dryboot/bytes";
import { correct, encode } from "./reed-solomon.ts";

// A zone is a header, a ring of data, and with ECC the parity of each block of the ring and then of the header.

export const HEADER_SIZE = 12;
export const BLOCK_SIZE = 128;
export const MAX_ECC_SIZE = 255 - BLOCK_SIZE;
export const MAX_ZONE_SIZE = 64 << 20;
/** "DBGC" in little-endian memory. An ftrace zone has this XOR the kernel's version code. */
export const SIGNATURE = 0x4347_4244;

const BYTE_ORDERS = ["little", "big"] as const;

export interface ZoneHeader {
  readonly signature: number;
  readonly byteOrder: ByteOrder;
  /** Where the next byte goes. Once the ring is full, that is also its oldest byte. */
  readonly start: number;
  readonly size: number;
}

export interface EccCounts {
  /** Bytes that were repaired, parity included. */
  readonly corrected: number;
  /** Blocks of 128 bytes, or headers, with more damage than the code can repair. */
  readonly badBlocks: number;
}

export function decodeHeader(bytes: Uint8Array, byteOrder: ByteOrder): ZoneHeader {
  const word = (offset: number) => readUint(bytes, offset, 4, byteOrder);
  return { signature: word(0), byteOrder, start: word(4), size: word(8) };
}

export const fits = ({ start, size }: ZoneHeader, capacity: number): boolean => start <= size && size <= capacity;

/** Any version from 3.0 to 9.31 will do. */
export function isFtraceSignature(signature: number): boolean {
  const version = signature ^ SIGNATURE;
  return version >= 0x03_0000 && version < 0x0a_0000 && (version & 0xe000) === 0;
}

/** The header that some bytes start with, in whichever byte order gives it a signature and sizes that fit. */
export function recogniseHeader(bytes: Uint8Array, capacity = MAX_ZONE_SIZE): ZoneHeader | undefined {
  return BYTE_ORDERS.map((order) => decodeHeader(bytes, order)).find(
    (header) => (header.signature === SIGNATURE || isFtraceSignature(header.signature)) && fits(header, capacity),
  );
}

/** The bytes of data that a zone holds. It is below 1 for a zone that Linux refuses. */
export function capacityOf(zoneSize: number, eccSize: number): number {
  const room = zoneSize - HEADER_SIZE - eccSize;
  return room - eccSize * Math.max(0, Math.ceil(room / (BLOCK_SIZE + eccSize)));
}

/** The bytes of one zone, read and changed in place. */
export class ZoneBuffer {
  readonly header: Uint8Array;
  readonly data: Uint8Array;
  readonly counts = { corrected: 0, badBlocks: 0 };
  readonly #parity: Uint8Array;
  readonly #eccSize: number;

  constructor(bytes: Uint8Array, eccSize: number) {
    const end = HEADER_SIZE + capacityOf(bytes.length, eccSize);
    this.header = bytes.subarray(0, HEADER_SIZE);
    this.data = bytes.subarray(HEADER_SIZE, end);
    this.#parity = bytes.subarray(end);
    this.#eccSize = eccSize;
  }

  repairHeader(): void {
    if (this.#eccSize > 0) this.#repair(this.header, this.#parity.subarray(-this.#eccSize));
  }

  /** Repairs the blocks that hold the first `size` bytes. Those after them have never been given parity. */
  repairData(size: number): void {
    for (const [block, parity] of this.#blocks(0, size)) this.#repair(block, parity);
  }

  /** What the ring holds, oldest first. */
  contents({ start, size }: ZoneHeader): Uint8Array {
    return concatBytes([this.data.subarray(start, size), this.data.subarray(0, start)]);
  }

  writeHeader({ signature, byteOrder, start, size }: ZoneHeader): void {
    for (const [i, word] of [signature, start, size].entries()) writeUint(this.header, 4 * i, 4, byteOrder, word);
    if (this.#eccSize > 0) encode(this.header, this.#parity.subarray(-this.#eccSize));
  }

  /** Adds to the ring, over its oldest bytes once it is full. */
  append(bytes: Uint8Array, byteOrder: ByteOrder): void {
    const header = decodeHeader(this.header, byteOrder);
    const capacity = this.data.length;
    const kept = bytes.subarray(-capacity);
    this.#write(header.start, kept.subarray(0, capacity - header.start));
    this.#write(0, kept.subarray(capacity - header.start));
    const [start, size] = [(header.start + kept.length) % capacity, Math.min(header.size + kept.length, capacity)];
    this.writeHeader({ ...header, start, size });
  }

  #write(offset: number, bytes: Uint8Array): void {
    this.data.set(bytes, offset);
    for (const [block, parity] of this.#blocks(offset, offset + bytes.length)) encode(block, parity);
  }

  *#blocks(from: number, to: number): Generator<[block: Uint8Array, parity: Uint8Array]> {
    const size = this.#eccSize;
    for (let i = Math.floor(from / BLOCK_SIZE); size > 0 && i * BLOCK_SIZE < to; i++) {
      yield [this.data.subarray(i * BLOCK_SIZE, (i + 1) * BLOCK_SIZE), this.#parity.subarray(i * size, (i + 1) * size)];
    }
  }

  #repair(block: Uint8Array, parity: Uint8Array): void {
    const errors = correct(block, parity);
    if (errors === undefined) this.counts.badBlocks++;
    else this.counts.corrected += errors;
  }
}
