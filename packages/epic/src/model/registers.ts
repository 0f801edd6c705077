import { defineRegisters } from "@dryboot/register-bus";
import { type Source, sources, TIMERS } from "./sources.ts";

const count = (n: number) =>
  ({
    offset: 0x1100 + 0x40 * n,
    about: `Timer ${n} current count`,
    fields: { T: { bits: 31, access: "ro", about: "Toggles at each expiry" }, COUNT: { bits: [30, 0], access: "ro" } },
  }) as const;

const baseCount = (n: number) =>
  ({
    offset: 0x1110 + 0x40 * n,
    reset: 0x8000_0000,
    about: `Timer ${n} base count`,
    fields: { CI: { bits: 31, about: "Count inhibit" }, BASE: { bits: [30, 0] } },
  }) as const;

function vectorPriority({ name, kind, offset }: Source) {
  // OpenPIC drivers write polarity and sense to every source, but only the pins have them.
  const access = kind === "external" ? "rw" : "ro";
  return {
    offset,
    reset: 0x8000_0000,
    about: `Vector and priority of ${name}`,
    fields: {
      M: { bits: 31, about: "Mask" },
      A: { bits: 30, access: "ro", about: "Requested or in service" },
      P: { bits: 23, access, about: "Active high, or rising edge" },
      S: { bits: 22, access, about: "Level, not edge" },
      PRIORITY: { bits: [19, 16] },
      VECTOR: { bits: [7, 0] },
    },
  } as const;
}

const destination = ({ name, offset }: Source) =>
  ({
    offset: offset + 0x10,
    reset: 1,
    about: `Destination of ${name}`,
    fields: { P0: { bits: 0, access: "ro" } },
  }) as const;

const timers = Array.from({ length: TIMERS }, (_, n) => n);

const repeated: Record<`GTCCR${number}`, ReturnType<typeof count>> &
  Record<`GTBCR${number}`, ReturnType<typeof baseCount>> &
  Record<Source["register"], ReturnType<typeof vectorPriority>> = Object.fromEntries([
  ...timers.flatMap((n) => [
    [`GTCCR${n}`, count(n)],
    [`GTBCR${n}`, baseCount(n)],
  ]),
  ...sources.flatMap((source) => [
    [source.register, vectorPriority(source)],
    [source.register.replace("VPR", "DR"), destination(source)],
  ]),
]);

const single = {
  FRR: {
    offset: 0x1000,
    reset: 0x0017_0002,
    about: "Feature reporting",
    fields: {
      NIRQ: { bits: [26, 16], access: "ro" },
      NCPU: { bits: [12, 8], access: "ro" },
      VID: { bits: [7, 0], access: "ro" },
    },
  },
  GCR: {
    offset: 0x1020,
    about: "Global configuration",
    fields: { R: { bits: 31, about: "Reset" }, M: { bits: 29, about: "Mixed mode, not pass-through" } },
  },
  EICR: {
    offset: 0x1030,
    reset: 0x4000_0000,
    about: "Interrupt configuration",
    fields: { R: { bits: [30, 28], about: "Serial clock ratio" }, SIE: { bits: 27, about: "Serial inputs" } },
  },
  EVI: {
    offset: 0x1080,
    reset: 0x0001_0000,
    about: "Vendor identification",
    fields: {
      STEP: { bits: [23, 16], access: "ro" },
      DEVICE: { bits: [15, 8], access: "ro" },
      VENDOR: { bits: [7, 0], access: "ro" },
    },
  },
  PI: { offset: 0x1090, about: "Processor initialisation", fields: { P0: { bits: 0, about: "Soft reset" } } },
  SVR: { offset: 0x10e0, reset: 0xff, about: "Spurious vector", fields: { VECTOR: { bits: [7, 0] } } },
  TFRR: { offset: 0x10f0, about: "Timer frequency, for software's own use", fields: { HERTZ: { bits: [31, 0] } } },
  PCTPR: { offset: 0x20080, reset: 0xf, about: "Current task priority", fields: { TASKP: { bits: [3, 0] } } },
  IACK: { offset: 0x200a0, about: "Interrupt acknowledge", fields: { VECTOR: { bits: [7, 0], access: "ro" } } },
  EOI: { offset: 0x200b0, about: "End of interrupt", fields: { CODE: { bits: [3, 0], access: "wo" } } },
} as const;

/** Where EPIC lies in the utilities block. */
export const EPIC_OFFSET = 0x4_0000;

export const epicRegisters = defineRegisters({
  name: "epic",
  size: 0x40000,
  width: 4,
  byteOrder: "little",
  registers: Object.assign({}, single, repeated),
});
