import { parseSize } from "@dryboot/bytes";
import * as z from "zod/mini";

function toSize(value: number | string): number {
  try {
    return typeof value === "number" ? value : parseSize(value);
  } catch {
    return Number.NaN;
  }
}

const SIZE = "expected a size or address, such as 4096, 0x1000, 64K or 2GiB";

/** A size, offset or address: a number, or text such as `64K`. */
export const size = z.pipe(
  z.pipe(z.union([z.number(), z.string()], SIZE), z.transform(toSize)),
  z.int(SIZE).check(z.minimum(0, SIZE)),
);

/** Text. The board file's reader keeps `0x100` and `007` as they are written. */
export const text = z.string();

export const count = z.int().check(z.minimum(0));
