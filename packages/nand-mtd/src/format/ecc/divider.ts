import { alignUp } from "@dryboot/bytes";
import { type BitOrder, bitSwizzle } from "./bch-code.ts";
import { flipBit, spanTable } from "./bits.ts";

/** Divides messages of one length by a generator polynomial. Takes them end to end; gives remainders a pitch apart. */
export type Divider = (messages: Uint8Array) => Uint8Array;

/** Remainders are padded to whole SIMD vectors. */
export const pitchOf = (generator: Uint16Array): number => alignUp(generator.length - 1, 128) / 8;

/**
 * Table `k` holds the remainder of each byte when `k` more bytes follow it. Remainders are kept as they are stored,
 * so the bit order is all in the tables and no divider needs to know it.
 */
export function remainderTables(generator: Uint16Array, order: BitOrder, count: number): Uint8Array {
  const [pitch, swizzle] = [pitchOf(generator), bitSwizzle(order)];
  const tables = new Uint8Array(count * 256 * pitch);
  const tail = generator.subarray(1);
  const remainder = tail.slice();
  for (let table = 0; table < count; table++) {
    for (let place = 7; place >= 0; place--) {
      const row = 8 * pitch * (256 * table + (1 << (place ^ swizzle)));
      const carry = remainder[0] ?? 0;
      for (let i = 0; i < remainder.length; i++) {
        if (remainder[i]) flipBit(tables, row + (i ^ swizzle));
        remainder[i] = (remainder[i + 1] ?? 0) ^ (carry & (tail[i] ?? 0));
      }
    }
    spanTable(new Int32Array(tables.buffer), 64 * pitch * table, pitch / 4);
  }
  return tables;
}

/** A byte at a time. It is ready at once and runs anywhere. */
export function plainDivider(generator: Uint16Array, order: BitOrder, length: number): Divider {
  const pitch = pitchOf(generator);
  const width = pitch / 4;
  const table = new Int32Array(remainderTables(generator, order, 1).buffer);
  return (messages) => {
    const words = new Int32Array((messages.length / length) * width);
    for (let at = 0, first = 0; at < messages.length; first += width) {
      const last = first + width - 1;
      for (const end = at + length; at < end; at++) {
        let row = width * (((words[first] ?? 0) ^ (messages[at] ?? 0)) & 0xff);
        for (let i = first; i < last; i++)
          words[i] = (((words[i] ?? 0) >>> 8) | ((words[i + 1] ?? 0) << 24)) ^ (table[row++] ?? 0);
        words[last] = ((words[last] ?? 0) >>> 8) ^ (table[row] ?? 0);
      }
    }
    return new Uint8Array(words.buffer);
  };
}
