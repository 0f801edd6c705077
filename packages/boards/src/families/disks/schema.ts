import * as z from "zod/mini";
import { count, size, text } from "../../schema-parts.ts";

const disk = z.strictObject({
  /** The device's number. The default is its place in the list. */
  number: z.optional(count.check(z.maximum(255))),
  /** The least size of the medium. With it, a slot that is given no image holds a blank one; without, it is empty. */
  size: z.optional(size.check(z.maximum(2 ** 41, "expected at most 2 TiB"))),
});

const bootAreaSize = size.check(
  z.refine((value) => value > 0 && value % 0x20000 === 0 && value < 32 << 20, "expected a multiple of 128K, below 32M"),
);

const card = z.strictObject({
  ...disk.shape,
  type: z.enum(["sd", "emmc"]),
  controller: z.optional(text),
  manufacturer: z.optional(size.check(z.maximum(0xff))),
  oem: z.optional(size.check(z.maximum(0xffff))),
  product: z.optional(text),
  modes: z.optional(z.array(count.check(z.maximum(12)))),
  simulated: z.optional(z.boolean()),
  locked: z.optional(z.boolean()),
  /** The hardware partition that an eMMC is shipped to boot from, as `mmc partconf` numbers it. */
  bootPartition: z.optional(z.literal([1, 2, 7])),
  bootSize: z.optional(bootAreaSize),
  rpmbSize: z.optional(bootAreaSize),
});

const listOf = <T extends z.ZodMiniType<{ number?: number }>>(item: T) =>
  z.optional(
    z
      .array(item)
      .check(
        z.refine(
          (list) => new Set(list.map(({ number }, i) => number ?? i)).size === list.length,
          "two devices have the same number",
        ),
      ),
  );

/** This family's keys in a board file. */
export const shape = {
  mmc: listOf(card),
  usb: listOf(disk),
  virtio: listOf(disk),
  scsi: listOf(disk),
  nvme: listOf(disk),
};

/** A size, or one with a minus sign, which counts from the end of the medium. */
const offset = z.union(
  [
    size,
    z.int(),
    z.pipe(
      z.pipe(
        z.pipe(
          z.string().check(z.startsWith("-")),
          z.transform((given): string | number => given.slice(1)),
        ),
        size,
      ),
      z.transform((value) => -value),
    ),
  ],
  "expected an offset such as 0x3f8000, or -128K to count from the end",
);

const file = {
  interface: z.optional(z.enum(["mmc", "usb", "virtio", "scsi", "nvme"])),
  /** As `load` takes it: `0:1`, `0:auto`. */
  device: z.optional(text),
  file: z.optional(text),
};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [
  z.strictObject({
    type: z.literal("mmc"),
    device: z.optional(count),
    hardwarePartition: z.optional(count.check(z.maximum(7))),
    offset: z.optional(offset),
    redundantOffset: z.optional(offset),
    partition: z.optional(text),
  }),
  z.strictObject({ type: z.literal("fat"), ...file, redundantFile: z.optional(text) }),
  z.strictObject({ type: z.literal("ext4"), ...file }),
] as const;
