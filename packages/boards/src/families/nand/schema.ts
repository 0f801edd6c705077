import { InputError } from "@dryboot/bytes";
import { pageLayout } from "@dryboot/nand-mtd/ecc";
import * as z from "zod/mini";
import { count, size, text } from "../../schema-parts.ts";
import { eccOf, geometryOf } from "./geometry.ts";

const upTo = (least: number, most: number) => count.check(z.minimum(least), z.maximum(most));
const powerOfTwo = (least: number, most: number) =>
  size.check(
    z.refine(
      (value) => value >= least && value <= most && Number.isInteger(Math.log2(value)),
      `expected a power of two from ${least} to ${most}`,
    ),
  );
const microseconds = z.optional(z.number().check(z.minimum(0), z.maximum(60_000)));

const faults = z.strictObject({
  seed: z.optional(count),
  badBlocks: z.optional(z.array(count)),
  randomBadBlocks: z.optional(count),
  endurance: z.optional(count),
  failingPrograms: z.optional(
    z.array(z.strictObject({ block: count, page: z.optional(count), afterErases: z.optional(count) })),
  ),
  failingErases: z.optional(z.array(z.strictObject({ block: count, afterErases: z.optional(count) }))),
  flips: z.optional(z.array(z.strictObject({ offset: size, bit: upTo(0, 7) }))),
  flipRate: z.optional(z.number().check(z.minimum(0), z.maximum(1))),
  flipBits: z.optional(upTo(1, 1024)),
});

const device = z.strictObject({
  /** Of all its chips, without the OOB. */
  size: powerOfTwo(1 << 20, 2 ** 36),
  pageSize: z.optional(powerOfTwo(512, 16384)),
  oobSize: z.optional(size.check(z.minimum(16), z.maximum(2048))),
  blockSize: z.optional(powerOfTwo(1 << 13, 1 << 23)),
  chips: z.optional(z.literal([1, 2, 4, 8])),
  busWidth: z.optional(z.literal([8, 16])),
  id: z.optional(z.array(upTo(0, 0xff)).check(z.minLength(2), z.maxLength(8))),
  onfi: z.optional(z.boolean()),
  partialPrograms: z.optional(upTo(1, 255)),
  refusesRewrites: z.optional(z.boolean()),
  lock: z.optional(z.enum(["none", "unlocked", "locked"])),
  /** Holds the WP# pin low. */
  writeProtect: z.optional(z.boolean()),
  microseconds: z.optional(
    z.strictObject({ read: microseconds, program: microseconds, erase: microseconds, cycle: microseconds }),
  ),
  ecc: z.optional(text),
  eccOptions: z.optional(
    z.strictObject({
      stepSize: z.optional(size),
      eccOffset: z.optional(size),
      eccStride: z.optional(size),
      polynomial: z.optional(size),
      bitOrder: z.optional(z.enum(["msb", "lsb"])),
      mask: z.optional(z.enum(["none", "inverted", "erased"])),
    }),
  ),
  subpages: z.optional(z.boolean()),
  cleanMarkers: z.optional(z.boolean()),
  badBlockTable: z.optional(z.enum(["ram", "flash", "flash-no-oob"])),
  /** What the slot's image holds. By default, that is worked out. */
  image: z.optional(z.enum(["raw", "data"])),
  /** As in the device tree. */
  partitions: z.optional(
    z.array(z.strictObject({ name: text, offset: size, size, readOnly: z.optional(z.boolean()) })),
  ),
  faults: z.optional(faults),
});

export type NandDescription = z.output<typeof device>;

type Fault = readonly [path: PropertyKey[], message: string];

function* faultsIn(described: NandDescription): Generator<Fault> {
  const geometry = geometryOf(described);
  const { pageSize, oobSize, pagesPerBlock, blocks, chips } = geometry;
  if (pagesPerBlock < 8) yield [["blockSize"], "expected at least 8 pages in a block"];
  if (blocks < 8 || blocks * chips > 1 << 17 || blocks * pagesPerBlock > 1 << 24) {
    yield [
      ["size"],
      "expected at least 8 blocks and at most 16777216 pages in a chip, and at most 131072 blocks in all",
    ];
  }
  if (oobSize % 2 !== 0 || (pageSize === 512 && oobSize !== 16))
    yield [["oobSize"], "expected an even size, and 16 with pages of 512"];
  try {
    pageLayout(geometry, eccOf(described), described.eccOptions);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    yield [["ecc"], error.reason];
  }
  const { badBlocks = [], failingPrograms = [], failingErases = [], flips = [] } = described.faults ?? {};
  const places: [key: string, values: number[], what: string, limit: number][] = [
    ["badBlocks", badBlocks, "a block", blocks * chips],
    ["failingErases", failingErases.map(({ block }) => block), "a block", blocks * chips],
    ["failingPrograms", failingPrograms.map(({ block }) => block), "a block", blocks * chips],
    ["failingPrograms", failingPrograms.map(({ page = 0 }) => page), "a page", pagesPerBlock],
    ["flips", flips.map(({ offset }) => offset), "an offset", described.size],
  ];
  for (const [key, values, what, limit] of places) {
    const index = values.findIndex((value) => value >= limit);
    if (index >= 0) yield [["faults", key, index], `expected ${what} from 0 to ${limit - 1}`];
  }
}

export const shape = {
  /** NAND devices: the slots `nand0` and up. */
  nand: z.optional(
    z.array(
      device.check((context) => {
        const [[path, message] = []] = context.issues.length > 0 ? [] : faultsIn(context.value);
        if (message) context.issues.push({ code: "custom", input: context.value, path, message });
      }),
    ),
  ),
  /** `quiet` is for a U-Boot built with CONFIG_UBI_SILENCE_MSG. */
  ubi: z.optional(z.strictObject({ quiet: z.optional(z.boolean()) })),
};

export const stores = [
  z.strictObject({ type: z.literal("nand"), offset: size, redundantOffset: z.optional(size), range: z.optional(size) }),
  z.strictObject({
    type: z.literal("ubi"),
    partition: text,
    volume: text,
    redundantVolume: z.optional(text),
    vidOffset: z.optional(size),
  }),
] as const;
