import * as z from "zod/mini";
import { count, size, text } from "../../schema-parts.ts";

const between = (least: number, most: number) =>
  z.refine<number>((value) => value >= least && value <= most, `expected ${least} to ${most}`);

const powerOfTwo = (least: number, most: number) =>
  size.check(
    between(least, most),
    z.refine((value) => Number.isInteger(Math.log2(value)), "expected a power of two"),
  );

const megabytes = size.check(
  between(1 << 20, 1 << 30),
  z.refine((value) => value % (1 << 20) === 0, "expected a whole number of megabytes"),
);

const address = size.check(z.maximum(0x7f, "expected a 7-bit I2C address"));
const hertz = count.check(between(1e6, 1e9));
const chip = z.enum(["mpc8240", "mpc8241", "mpc8245"]);

const everyDevice = {
  address,
  /** What `i2c bus` calls it. */
  name: z.optional(text),
  fault: z.optional(
    z.strictObject({
      nakAfter: z.optional(count),
      flipBits: z.optional(size.check(z.maximum(0xff))),
      stretchMicroseconds: z.optional(count),
    }),
  ),
};

const memory = {
  size: powerOfTwo(16, 1 << 18),
  /** The first bytes, in hexadecimal. */
  contents: z.optional(
    text.check(z.regex(/^\s*([\da-f]{2}\s*)*$/i, 'expected pairs of hex digits, such as "80 08 07"')),
  ),
};

const device = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("eeprom"),
    ...everyDevice,
    ...memory,
    pageSize: z.optional(powerOfTwo(1, 256)),
    addressBytes: z.optional(z.literal([1, 2])),
    writeMilliseconds: z.optional(count),
    writeProtect: z.optional(z.boolean()),
  }),
  z.strictObject({ type: z.literal("sandbox-eeprom"), ...everyDevice, ...memory }),
  z.strictObject({
    type: z.literal("ds1337"),
    ...everyDevice,
    /** What it reads at a cold start. */
    time: z.optional(z.iso.datetime("expected a time such as 2002-03-16T08:18:08Z")),
  }),
  z.strictObject({ type: z.literal("lm75"), ...everyDevice, celsius: z.optional(z.number()) }),
  /** A chip such as a clock generator, which hangs the bus if it is read. */
  z.strictObject({ type: z.literal("write-only"), ...everyDevice }),
]);

export const shape = {
  /** I2C buses. The first is driven by the system-on-chip's controller, if the board has one. */
  i2c: z.optional(
    z.array(
      z.strictObject({
        name: z.optional(text),
        hertz: z.optional(count.check(between(1, 5e6))),
        /** It is the current bus before any `i2c dev`. */
        selected: z.optional(z.boolean()),
        /** Addresses that `i2c probe` leaves alone. */
        noProbe: z.optional(z.array(address)),
        /** A slave holds SDA low at power-on, until it has seen this many clocks. */
        stuckForClocks: z.optional(count),
        devices: z.array(device).check(z.maxLength(128)),
      }),
    ),
  ),
  mpc824x: z.optional(
    z.strictObject({
      chip,
      memoryClock: z.optional(hertz),
      pciClock: z.optional(hertz),
      coreClock: z.optional(hertz),
      pllConfig: z.optional(size.check(z.maximum(31))),
      eumbbar: z.optional(
        size.check(
          z.refine(
            (value) => value >= 0x8000_0000 && value < 0xfe00_0000 && value % (1 << 20) === 0,
            "expected a megabyte boundary from 0x80000000 to 0xfdf00000",
          ),
        ),
      ),
      /** Memory cards on the PCI bus. */
      pciMemory: z.optional(z.array(z.strictObject({ base: size.check(z.maximum(0xfcff_ffff)), size: megabytes }))),
      /** More chips, as I/O processors on the PCI bus and on the first I2C bus. */
      agents: z.optional(
        z.array(z.strictObject({ chip, device: count.check(between(10, 30)), ram: megabytes })).check(z.maxLength(4)),
      ),
    }),
  ),
};

export const stores = [] as const;
