import * as z from "zod/mini";
import { count, size } from "../../schema-parts.ts";

const below = (bits: number, what: string) => size.check(z.maximum(2 ** bits - 1, `expected ${what}`));

const virtual = below(32, "a 32-bit address");
const i2cAddress = below(7, "a 7-bit I2C address");
const id = below(16, "a 16-bit number");
const hertz = count.check(z.minimum(1e6), z.maximum(1e9));

const card = z.strictObject({
  slot: count.check(z.minimum(1), z.maximum(15)),
  vendorId: id,
  deviceId: id,
  classCode: below(24, "class, sub-class and interface, such as 0x020000"),
  /** Each has memory behind it. */
  bars: z.optional(
    z
      .array(
        z.strictObject({
          size: size.check(
            z.refine(
              (value) => value >= 16 && value <= 2 ** 30 && Number.isInteger(Math.log2(value)),
              "expected a power of two from 16 to 1GiB",
            ),
          ),
          io: z.optional(z.boolean()),
        }),
      )
      .check(z.maxLength(6)),
  ),
});

export const shape = {
  ppc440: z.optional(
    z.strictObject({
      systemClock: z.optional(hertz),
      tlb: z.array(
        z.strictObject({ virtual, physical: below(36, "a 36-bit address"), size, readOnly: z.optional(z.boolean()) }),
      ),
      peripheralBase: virtual,
      sramBase: virtual,
      /** The UARTs' external clock. Without it they are clocked from the PLB. */
      serialClock: z.optional(hertz),
      softwareFifo: z.optional(size.check(z.minimum(4), z.maximum(1 << 20))),
      /** The EEPROM that holds the straps. */
      bootstrap: z.optional(i2cAddress),
      /** The SPD EEPROMs, in the order of the banks. Without them, `ram` is taken on trust. */
      spd: z.optional(z.array(i2cAddress).check(z.minLength(1), z.maxLength(2))),
      pci: z.optional(
        z.strictObject({
          base: virtual,
          memoryBase: virtual,
          targetBase: virtual,
          subsystemVendorId: z.optional(id),
          subsystemId: z.optional(id),
          /** Shows RAM to the cards, from PCI address 0. */
          exposeRam: z.optional(z.boolean()),
          /** The board has an arbiter of its own, so the chip's need not be strapped on. */
          externalArbiter: z.optional(z.boolean()),
          host: z.optional(z.boolean()),
          cards: z.optional(z.array(card)),
        }),
      ),
    }),
  ),
};

export const stores = [] as const;
