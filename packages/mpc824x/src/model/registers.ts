import { defineRegisters } from "@dryboot/register-bus";

const whole = (bits: 8 | 16 | 32, access: "rw" | "ro" | "w1c" = "rw") =>
  ({ VALUE: { bits: [bits - 1, 0], access } }) as const;

/** A register that holds its value and has no effect on the model. */
const plain = (offset: number, width: 1 | 2 | 4, about: string, reset = 0) => ({
  offset,
  width,
  about,
  reset,
  fields: whole((8 * width) as 8 | 16 | 32),
});

/** The PCI header of the bridge. */
export const headerRegisters = defineRegisters({
  name: "header",
  size: 0x40,
  width: 4,
  byteOrder: "little",
  registers: {
    VENDOR: { offset: 0x00, width: 2, reset: 0x1057, fields: whole(16, "ro") },
    DEVICE: { offset: 0x02, width: 2, fields: whole(16, "ro") },
    PCICR: {
      offset: 0x04,
      width: 2,
      about: "Command",
      fields: { SERR: { bits: 8 }, PERR: { bits: 6 }, MWI: { bits: 4 }, MASTER: { bits: 2 }, MEMORY: { bits: 1 } },
    },
    PCISR: {
      offset: 0x06,
      width: 2,
      reset: 0x00a0,
      about: "Status",
      fields: { MASTER_ABORT: { bits: 13, access: "w1c" } },
    },
    REVID: {
      offset: 0x08,
      fields: { CLASS: { bits: [31, 8], access: "ro" }, REVISION: { bits: [7, 0], access: "ro" } },
    },
    PCLSR: plain(0x0c, 1, "Cache line size"),
    PLTR: { offset: 0x0d, width: 1, about: "Latency timer", fields: { CLOCKS: { bits: [7, 3] } } },
    PHTR: { offset: 0x0e, width: 2, about: "Header type and self-test", fields: {} },
    LMBAR: { offset: 0x10, reset: 8, about: "Local memory, as an agent", fields: { BASE: { bits: [31, 12] } } },
    PCSRBAR: { offset: 0x14, about: "The utilities block, from PCI", fields: { BASE: { bits: [31, 12] } } },
    ILR: plain(0x3c, 1, "Interrupt line"),
    IPR: { offset: 0x3d, width: 1, reset: 1, about: "Interrupt pin", fields: {} },
  },
});

const banks = (offset: number, about: string) => plain(offset, 4, `${about}, a byte for each of four banks`);

/** The rest of the bridge's configuration space, the memory controller included. */
export const bridgeRegisters = defineRegisters({
  name: "bridge",
  size: 0x100,
  width: 4,
  byteOrder: "little",
  registers: {
    BUSES: { offset: 0x40, about: "Bus numbers", fields: { SUBORDINATE: { bits: [15, 8] }, BUS: { bits: [7, 0] } } },
    PGCR: plain(0x44, 2, "PCI general control"),
    PCIACR: plain(0x46, 2, "PCI arbiter control"),
    PMCR1: plain(0x70, 2, "Power management 1"),
    PMCR2: plain(0x72, 1, "Power management 2"),
    ODCR: plain(0x73, 1, "Output driver control", 0xff),
    CLKDCR: plain(0x74, 2, "Clock driver control", 0x0300),
    MIOCR1: plain(0x76, 1, "Miscellaneous I/O control 1"),
    MIOCR2: plain(0x77, 1, "Miscellaneous I/O control 2"),
    EUMBBAR: { offset: 0x78, about: "The utilities block, from the core", fields: { BASE: { bits: [31, 20] } } },
    MSAR1: banks(0x80, "Starting megabyte"),
    MSAR2: banks(0x84, "Starting megabyte"),
    EMSAR1: banks(0x88, "Starting 256 MiB"),
    EMSAR2: banks(0x8c, "Starting 256 MiB"),
    MEAR1: banks(0x90, "Ending megabyte"),
    MEAR2: banks(0x94, "Ending megabyte"),
    EMEAR1: banks(0x98, "Ending 256 MiB"),
    EMEAR2: banks(0x9c, "Ending 256 MiB"),
    MBER: {
      offset: 0xa0,
      about: "Bank enable and page mode",
      fields: { PGMAX: { bits: [31, 24] }, BANKS: { bits: [7, 0] } },
    },
    PICR1: plain(0xa8, 4, "Processor interface 1", 0x0014_0010),
    PICR2: plain(0xac, 4, "Processor interface 2", 0x000c_000c),
    ECCSBE: plain(0xb8, 4, "Single-bit error counter and trigger"),
    ERRENR1: plain(0xc0, 1, "Error enabling 1", 0x01),
    ERRDR1: { offset: 0xc1, width: 1, about: "Error detection 1", fields: whole(8, "w1c") },
    IPBESR: plain(0xc2, 2, "Processor bus error status"),
    ERRENR2: plain(0xc4, 1, "Error enabling 2"),
    ERRDR2: { offset: 0xc5, width: 1, about: "Error detection 2", fields: whole(8, "w1c") },
    PBESR: plain(0xc6, 2, "PCI bus error status"),
    PBEAR: { offset: 0xc8, about: "Error address", fields: whole(32, "ro") },
    ERCR1: plain(0xd0, 4, "Extended ROM 1", 0xb5ff_8000),
    ERCR2: plain(0xd4, 4, "Extended ROM 2", 0xb5ff_8000),
    ERCR3: plain(0xd8, 4, "Extended ROM 3", 0x0c00_000e),
    ERCR4: plain(0xdc, 4, "Extended ROM 4", 0x0800_000e),
    AMBOR: {
      offset: 0xe0,
      width: 1,
      reset: 0xc0,
      about: "Address map B options",
      fields: {
        CPU_FD_ALIAS: { bits: 7, about: "0xfd000000 reaches PCI memory from 0" },
        PCI_FD_ALIAS: { bits: 6, about: "PCI memory at 0xfd000000 reaches RAM from 0" },
        DLL_RESET: { bits: 5 },
        OTHER: { bits: [4, 0] },
      },
    },
    PCMBCR: plain(0xe1, 1, "PCI and memory buffers"),
    PCR: { offset: 0xe2, width: 2, about: "PLL configuration", fields: { PLL_CFG: { bits: [7, 3], access: "ro" } } },
    MCCR1: {
      offset: 0xf0,
      reset: 0xff82_0000,
      about: "Memory control 1",
      fields: {
        ROMNAL: { bits: [31, 28] },
        ROMFAL: { bits: [27, 23] },
        DBUS_SIZE: { bits: [22, 21], access: "ro" },
        BURST: { bits: 20 },
        MEMGO: { bits: 19, about: "RAM answers" },
        SREN: { bits: 18 },
        RAM_TYPE: { bits: 17 },
        PCKEN: { bits: 16 },
        ROWS: { bits: [15, 0] },
      },
    },
    MCCR2: plain(0xf4, 4, "Memory control 2"),
    MCCR3: plain(0xf8, 4, "Memory control 3"),
    MCCR4: plain(0xfc, 4, "Memory control 4"),
  },
});

const translation = {
  BASE: { bits: [31, 12] },
  SIZE: { bits: [4, 0], about: "2^(n+1) bytes; below 11 is off" },
} as const;

/** The address translation unit, which gives an agent its windows. */
export const translationRegisters = defineRegisters({
  name: "atu",
  size: 0x100,
  width: 4,
  byteOrder: "little",
  registers: {
    OMBAR: { offset: 0x00, reset: 0x8000_0000, about: "Outbound memory base", fields: { BASE: { bits: [30, 12] } } },
    OTWR: { offset: 0x08, about: "Outbound translation window", fields: translation },
    ITWR: { offset: 0x10, about: "Inbound translation window", fields: translation },
  },
});
