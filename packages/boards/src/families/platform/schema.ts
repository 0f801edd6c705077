import * as z from "zod/mini";
import { count, size, text } from "../../schema-parts.ts";

const matching = (pattern: RegExp, expected: string) => text.check(z.regex(pattern, `expected ${expected}`));
const shortText = z.optional(text.check(z.maxLength(60)));
const aesKey = z.optional(matching(/^[\da-f]{32}$/i, "32 hexadecimal digits"));
const SBI_EXTENSIONS = [
  "legacy",
  "time",
  "ipi",
  "rfence",
  "hsm",
  "srst",
  "pmu",
  "dbcn",
  "susp",
  "cppc",
  "nacl",
  "sta",
  "sse",
  "fwft",
  "dbtr",
  "mpxy",
] as const;

/** This family's keys in a board file. */
export const shape = {
  /** CONFIG_EFI_LOADER. */
  efi: z.optional(z.boolean()),
  /** The processors that ACPI and fw_cfg tell of. */
  cpus: z.optional(count.check(z.minimum(1), z.maximum(254))),
  acpi: z.optional(
    z.strictObject({
      pciConfig: z.optional(size),
      hpet: z.optional(size),
      serial: z.optional(size),
      devices: z.optional(
        z
          .array(
            z.strictObject({
              name: matching(/^[A-Z][A-Z\d_]{0,3}$/, "up to four capitals and digits"),
              hid: matching(/^[A-Z][A-Z\d]{2,3}[\dA-F]{4}$/, "an ID such as PNP0501"),
              uid: z.optional(count),
            }),
          )
          .check(z.maxLength(256)),
      ),
    }),
  ),
  coreboot: z.optional(
    z.strictObject({
      version: shortText,
      vendor: shortText,
      part: shortText,
      cpuKhz: z.optional(count),
      boardId: z.optional(count),
      serial: z.optional(size),
      records: z.optional(
        z.array(z.strictObject({ tag: count, words: z.optional(z.array(count)), text: z.optional(text) })),
      ),
    }),
  ),
  fwCfg: z.optional(z.strictObject({ append: z.optional(text), files: z.optional(z.record(text, text)) })),
  sbi: z.optional(
    z.strictObject({
      version: matching(/^\d{1,2}\.\d{1,6}$/, "a version such as 2.0"),
      implementation: count,
      implementationVersion: z.optional(count),
      vendorId: z.optional(count),
      archId: z.optional(count),
      impId: z.optional(count),
      extensions: z.optional(z.array(z.enum(SBI_EXTENSIONS))),
    }),
  ),
  secureElement: z.optional(z.strictObject({ factoryKey: aesKey, teeFactoryKey: aesKey, uniqueKey: aesKey })),
};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [] as const;
