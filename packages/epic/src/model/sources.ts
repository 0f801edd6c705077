/** An interrupt source, and where its vector and priority register lies. */
export interface Source {
  readonly name: SourceName;
  readonly kind: "timer" | "internal" | "external";
  readonly register: `${"GTVPR" | "IIVPR" | "IVPR"}${number}`;
  readonly offset: number;
}

export type InternalSource = "i2c" | "dma0" | "dma1" | "message" | "uart1" | "uart2";
export type SourceName = InternalSource | `timer${number}` | `irq${number}`;

export const TIMERS = 4;
export const DIRECT_INPUTS = 5;
export const SERIAL_INPUTS = 16;

/** OpenPIC has one array of sources, which starts here. EPIC fills only a few of its slots. */
const SOURCE_ARRAY = 0x10000;
const SLOT_SIZE = 0x20;
const FIRST_EXTERNAL_SLOT = 16;

const INTERNAL_SLOTS: readonly [InternalSource, number][] = [
  ["i2c", 129],
  ["dma0", 130],
  ["dma1", 131],
  ["message", 134],
  ["uart1", 137],
  ["uart2", 138],
];

/** Among sources of one priority, the first in this list wins. */
export const sources: readonly Source[] = [
  ...Array.from(
    { length: TIMERS },
    (_, n): Source => ({ name: `timer${n}`, kind: "timer", register: `GTVPR${n}`, offset: 0x1120 + 0x40 * n }),
  ),
  ...INTERNAL_SLOTS.map(
    ([name, slot], n): Source => ({
      name,
      kind: "internal",
      register: `IIVPR${n}`,
      offset: SOURCE_ARRAY + SLOT_SIZE * slot,
    }),
  ),
  ...Array.from(
    { length: SERIAL_INPUTS },
    (_, n): Source => ({
      name: `irq${n}`,
      kind: "external",
      register: `IVPR${n}`,
      offset: SOURCE_ARRAY + SLOT_SIZE * (FIRST_EXTERNAL_SLOT + n),
    }),
  ),
];

export function sourceNamed(name: SourceName): Source {
  const source = sources.find((candidate) => candidate.name === name);
  if (!source) throw new RangeError(`EPIC has no source ${name}`);
  return source;
}

/** The number by which a plain OpenPIC driver reaches a source: its slot in the array. Timers have none. */
export function openPicNumber(name: SourceName): number | undefined {
  const { kind, offset } = sourceNamed(name);
  return kind === "timer" ? undefined : (offset - SOURCE_ARRAY) / SLOT_SIZE;
}
