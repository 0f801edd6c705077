import { parallelNorParts, sizeOfRegions, spiNorParts } from "@dryboot/nor-flash";
import * as z from "zod/mini";
import { count, size, text } from "../../schema-parts.ts";

const isPowerOfTwo = (value: number) => Number.isInteger(Math.log2(value));

const powerOfTwo = (least: number, most: number) =>
  size.check(
    z.refine(
      (value) => isPowerOfTwo(value) && value >= least && value <= most,
      `expected a power of two from ${least} to ${most}`,
    ),
  );

/** The name of a part that dryboot knows, or the facts of another. */
function partOf<Facts extends z.ZodMiniType>(known: readonly { name: string }[], facts: Facts) {
  const names = known.map(({ name }) => name);
  return z.union([z.enum(names), facts], `expected one of ${names.join(", ")}, or the facts of another part`);
}

const width = z.literal([8, 16]);
const timing = z.tuple([powerOfTwo(1, 1 << 16), powerOfTwo(1, 1 << 20)]);
const partitions = z.optional(
  z.array(z.strictObject({ name: text, offset: size, size, readOnly: z.optional(z.boolean()) })),
);

const spiPart = z.strictObject({
  name: text,
  id: size.check(z.maximum(0xfffffe)),
  size: powerOfTwo(1 << 18, 1 << 28),
  sectorSize: powerOfTwo(1 << 15, 1 << 18),
  smallSectors: z.optional(z.boolean()),
  locks: z.optional(z.enum(["top", "top-or-bottom"])),
});

const parallelPart = z.strictObject({
  name: text,
  commandSet: z.enum(["amd", "intel"]),
  manufacturer: size.check(z.maximum(0xff)),
  device: z.array(size.check(z.maximum(0xffff))).check(z.minLength(1), z.maxLength(3)),
  widths: z.array(width).check(z.minLength(1), z.maxLength(2)),
  regions: z
    .array(z.strictObject({ count: count.check(z.minimum(1), z.maximum(4096)), size: powerOfTwo(1 << 12, 1 << 20) }))
    .check(
      z.maxLength(4),
      z.refine((regions) => isPowerOfTwo(sizeOfRegions(regions)), "expected sectors that add up to a power of two"),
    ),
  bufferSize: z.optional(powerOfTwo(4, 4096)),
  legacy: z.optional(z.boolean()),
  locks: z.optional(z.enum(["volatile", "persistent"])),
  wordMicroseconds: timing,
  bufferMicroseconds: z.optional(timing),
  eraseMilliseconds: timing,
});

export const shape = {
  /** Serial NOR chips: the slots `spi0` and up. */
  spi: z.optional(
    z.array(
      z.strictObject({
        part: partOf(spiNorParts, spiPart),
        bus: z.optional(count),
        /** By default, its place in the list. */
        chipSelect: z.optional(count),
        hertz: z.optional(count.check(z.minimum(1))),
        /** Off for a U-Boot built without CONFIG_SPI_FLASH_USE_4K_SECTORS. */
        useSmallSectors: z.optional(z.boolean()),
        /** Holds the W# pin low. */
        writeProtect: z.optional(z.boolean()),
        /** Takes no time, like the chip of U-Boot's sandbox. */
        instant: z.optional(z.boolean()),
        /** Off for a U-Boot built without CONFIG_SPI_FLASH_MTD. */
        mtd: z.optional(z.boolean()),
        partitions,
      }),
    ),
  ),
  /** Parallel NOR chips: the slots `flash0` and up, which `flinfo` calls bank 1 and up. */
  flash: z.optional(
    z.array(
      z.strictObject({
        part: partOf(parallelNorParts, parallelPart),
        base: size,
        width: z.optional(width),
        /** Off for a U-Boot built with CONFIG_FLASH_SHOW_PROGRESS=0. */
        countdown: z.optional(z.boolean()),
        /** What U-Boot protects as it starts, besides its environment: its own image, above all. */
        protect: z.optional(z.array(z.strictObject({ offset: size, size }))),
        partitions,
      }),
    ),
  ),
};

export const stores = [
  z.strictObject({
    type: z.literal("spi"),
    /** The number of the slot. */
    device: z.optional(count),
    offset: size,
    redundantOffset: z.optional(size),
    /** What `saveenv` erases. The default is whole erase blocks. */
    sectorSize: z.optional(powerOfTwo(1 << 12, 1 << 24)),
  }),
  z.strictObject({
    type: z.literal("flash"),
    device: z.optional(count),
    offset: size,
    redundantOffset: z.optional(size),
  }),
] as const;
