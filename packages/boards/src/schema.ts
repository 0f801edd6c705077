import { architectures, ubootVersions } from "@dryboot/ucmd-core";
import * as z from "zod/mini";
import { familyShapes, familyStores } from "./families/schema.ts";
import { count, size, text } from "./schema-parts.ts";

const within = (least: number, most: number) =>
  z.refine<number>((value) => value >= least && value <= most, `expected ${least} to ${most}`);

const bank = z.strictObject({ base: size, size: size.check(z.refine((value) => value > 0, "expected more than 0")) });

/** A board file, once `extends` has been applied. */
export const boardSchema = z.strictObject({
  name: text,
  about: z.optional(text),
  architecture: z.enum(architectures),
  uboot: z.optional(z.enum(ubootVersions)),
  ram: z.array(bank).check(z.minLength(1)),
  /** Memory in the chip, which scripts can read and write but U-Boot does not count as RAM. It starts blank. */
  sram: z.optional(z.array(bank.check(z.refine(({ size }) => size <= 16 << 20, "expected a size of at most 16M")))),
  /** What U-Boot keeps for itself at the top of the first bank. */
  reserved: z.optional(size),
  loadAddress: z.optional(size),
  console: z.optional(
    z.strictObject({
      prompt: z.optional(text),
      maxArgs: z.optional(count.check(within(4, 4096))),
      lineSize: z.optional(count.check(within(64, 1 << 20))),
    }),
  ),
  environment: z.optional(
    z.strictObject({
      size: z.optional(size.check(within(16, 16 << 20))),
      redundant: z.optional(z.boolean()),
      overwrite: z.optional(z.boolean()),
      store: z.optional(
        z.discriminatedUnion("type", [z.strictObject({ type: z.literal("nowhere") }), ...familyStores]),
      ),
      defaults: z.optional(z.record(z.string(), text)),
      /** What the board's own code sets at each start, over the environment that was loaded. */
      setAtStart: z.optional(z.record(z.string(), text)),
    }),
  ),
  /** Where `bootcount` is kept: in the stored environment, in a register that outlives a warm reset, or not at all. */
  bootCount: z.optional(z.enum(["environment", "register", "none"])),
  commands: z.optional(
    z.strictObject({
      only: z.optional(z.array(text)),
      without: z.optional(z.array(text)),
      /** Commands that do nothing but return this status. */
      stubs: z.optional(z.record(z.string(), count)),
    }),
  ),
  ...familyShapes,
});
