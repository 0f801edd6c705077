import { defineRegisters } from "@dryboot/register-bus";

const word = (offset: number, about: string) => ({ offset, about, fields: { VALUE: { bits: [31, 0] } } }) as const;
const half = (offset: number, about: string) =>
  ({ offset, width: 2, about, fields: { VALUE: { bits: [15, 0] } } }) as const;

const sizeAndEnable = (offset: number) =>
  ({
    offset,
    about: "Size and enable",
    fields: { MASK: { bits: [31, 12], about: "The size, negated" }, FLAGS: { bits: [2, 1] }, ENABLE: { bits: 0 } },
  }) as const;

/** Offsets from the start of the bridge's 256 MiB on the 36-bit bus. */
export const PCIX = { io: 0x0800_0000, configuration: 0x0ec0_0000, registers: 0x0ec8_0000 } as const;
export const PCI_IO_SIZE = 0x1_0000;

export const configurationPorts = defineRegisters({
  name: "pcix",
  size: 8,
  width: 4,
  byteOrder: "little",
  registers: {
    CFGADR: {
      offset: 0,
      fields: {
        ENABLE: { bits: 31 },
        BUS: { bits: [23, 16] },
        DEVICE: { bits: [15, 11] },
        FUNCTION: { bits: [10, 8] },
        REGISTER: { bits: [7, 2] },
        TYPE: { bits: [1, 0] },
      },
    },
  },
});

/** The bridge's own header, then its outbound (POM) and inbound (PIM) windows. */
export const pcixRegisters = defineRegisters({
  name: "pcix",
  size: 0x100,
  width: 4,
  byteOrder: "little",
  registers: {
    VENDID: { offset: 0x00, width: 2, reset: 0x1014, fields: {} },
    DEVID: { offset: 0x02, width: 2, reset: 0x01ef, fields: {} },
    CMD: { offset: 0x04, width: 2, fields: { OTHER: { bits: [9, 3] }, MASTER: { bits: 2 }, MEMORY: { bits: 1 } } },
    STATUS: { offset: 0x06, width: 2, fields: { MASTER_ABORT: { bits: 13, access: "w1c" } } },
    CLS: word(0x08, "Class and revision"),
    BAR0: word(0x10, "Where PIM0 lies in PCI memory"),
    SBSYSVID: half(0x2c, "Subsystem vendor"),
    SBSYSID: half(0x2e, "Subsystem"),
    BRDGOPT1: word(0x40, "Options"),
    BRDGOPT2: {
      offset: 0x44,
      about: "More options",
      fields: { OTHER: { bits: [31, 1] }, EHC: { bits: 0, about: "Another host may configure this bridge" } },
    },
    POM0LAL: word(0x68, "Local address, low"),
    POM0LAH: word(0x6c, "Local address, high"),
    POM0SA: sizeAndEnable(0x70),
    POM0PCIAL: word(0x74, "PCI address, low"),
    POM0PCIAH: word(0x78, "PCI address, high"),
    POM1LAL: word(0x7c, "Local address, low"),
    POM1LAH: word(0x80, "Local address, high"),
    POM1SA: sizeAndEnable(0x84),
    POM1PCIAL: word(0x88, "PCI address, low"),
    POM1PCIAH: word(0x8c, "PCI address, high"),
    PIM0SA: sizeAndEnable(0x98),
    PIM0LAL: word(0x9c, "Local address, low"),
    PIM0LAH: word(0xa0, "Local address, high"),
  },
});

/** Offsets in any function's configuration space. */
export const HEADER = { vendor: 0, device: 2, command: 4, class: 8, latency: 0x0d, bars: 0x10, line: 0x3c } as const;
export const COMMAND = { io: 1, memory: 2, master: 4 } as const;
export const BAR_COUNT = 6;
