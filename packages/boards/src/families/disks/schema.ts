import * as z from "zod/mini";
import { size } from "../../schema-parts.ts";

/** `size` is that of the blank medium that the slot holds when it is given no image. Without it, the slot is empty. */
const disk = z.strictObject({ size: z.optional(size) });

const card = z.strictObject({ ...disk.shape, type: z.enum(["sd", "emmc"]) });

/** This family's keys in a board file. A device's number is its place in the list. */
export const shape = {
  mmc: z.optional(z.array(card)),
  usb: z.optional(z.array(disk)),
  virtio: z.optional(z.array(disk)),
  scsi: z.optional(z.array(disk)),
  nvme: z.optional(z.array(disk)),
};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [] as const;
