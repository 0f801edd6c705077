import * as z from "zod/mini";
import { size, text } from "../../schema-parts.ts";

/** This family's keys in a board file. */
export const shape = {
  /** How U-Boot was built to boot. */
  boot: z.optional(
    z.strictObject({
      /** CONFIG_SYS_BOOTM_LEN. */
      maxKernelSize: z.optional(size),
      compression: z.optional(z.array(z.enum(["gzip", "bzip2", "lzma", "lzo", "lz4", "zstd"]))),
      fitSignature: z.optional(z.boolean()),
      fitBestMatch: z.optional(z.boolean()),
      overlays: z.optional(z.boolean()),
      bootflowFull: z.optional(z.boolean()),
      atags: z.optional(z.boolean()),
      /** Gives U-Boot a device tree of its own, at `$fdtcontroladdr`. */
      controlTree: z.optional(
        z.strictObject({
          model: text,
          compatible: z.array(text).check(z.minLength(1)),
          /** Sets `$fdt_addr` to it as well, as a board does whose firmware supplies the kernel's tree. */
          forKernel: z.optional(z.boolean()),
          /** Leaves a copy at this address, as QEMU does at the start of RAM. */
          copyAt: z.optional(size),
        }),
      ),
    }),
  ),
};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [] as const;
