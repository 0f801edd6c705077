import * as z from "zod/mini";
import { count, size } from "../../schema-parts.ts";

const cell = z.optional(size.check(z.maximum(0xffff_ffff)));

/** This family's keys in a board file. */
export const shape = {
  /** The `pstore` command, with CONFIG_CMD_PSTORE_MEM_ADDR and its fellows. With no address, it needs `pstore set`. */
  pstore: z.optional(
    z.strictObject({
      address: z.optional(size),
      memSize: z.optional(size),
      recordSize: cell,
      consoleSize: cell,
      ftraceSize: cell,
      pmsgSize: cell,
      eccSize: cell,
    }),
  ),
  /** Traces the boot, and gives the `trace` command. */
  trace: z.optional(
    z.strictObject({
      /** CONFIG_TRACE_BUFFER_SIZE. */
      bufferSize: z.optional(size.check(z.minimum(256 << 10), z.maximum(256 << 20))),
      /** CONFIG_TRACE_CALL_DEPTH_LIMIT. */
      depthLimit: z.optional(count),
    }),
  ),
  /** The `bootstage` command. */
  bootstage: z.optional(z.boolean()),
};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [] as const;
