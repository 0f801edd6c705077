import * as z from "zod/mini";
import { count, text } from "../../schema-parts.ts";

export const shape = {
  /** Makes the board a Marvell Armada, with a boot ROM and `bubt`. */
  armada: z.optional(
    z.strictObject({
      /** It decides the format of the boot image. */
      chip: z.enum(["armada-8k", "armada-3700", "armada-38x"]),
      /** What the boot ROM is strapped to, which is also the default of `bubt`. */
      bootDevice: z.enum(["spi", "nand", "mmc"]),
      /** The slot that `mmc` stands for in both: CONFIG_ENV_MMC_DEVICE_INDEX. */
      mmcDevice: z.optional(count),
      /** CONFIG_MVEBU_UBOOT_DFLT_NAME. */
      defaultFile: z.optional(text),
    }),
  ),
};

export const stores = [] as const;
