import { defineRegisters } from "@dryboot/register-bus";

// Device control registers have a bus of their own. Each is a word, so register n is at address 4n here.

export const DCR = { sdram: 4 * 0x10, uic: 4 * 0xc0, cpc: 4 * 0xe0 } as const;

const word = (access: "rw" | "ro" | "w1c" = "rw") => ({ VALUE: { bits: [31, 0], access } }) as const;
const unit = { width: 4, byteOrder: "big" } as const;

/** Clocks and straps. */
export const cpcRegisters = defineRegisters({
  ...unit,
  name: "cpc",
  size: 4 * 16,
  registers: {
    STRP0: {
      offset: 4 * 0x4,
      about: "The first four bytes of the bootstrap EEPROM",
      fields: {
        FBDV: { bits: [21, 18], access: "ro", about: "Feedback divisor; 0 is 16" },
        FWDVA: { bits: [17, 15], access: "ro", about: "8 less the core's divisor" },
        FWDVB: { bits: [14, 12], access: "ro", about: "8 less the PLB's divisor" },
        OPDV: { bits: [11, 10], access: "ro", about: "The OPB's divisor, less 1" },
        EPDV: { bits: [9, 8], access: "ro", about: "The external bus's divisor, less 1" },
        EXTSL: { bits: 7, access: "ro", about: "Feedback comes from the external bus" },
      },
    },
    STRP1: {
      offset: 4 * 0x5,
      about: "Its next four",
      fields: {
        PAE: { bits: 20, access: "ro", about: "The PCI arbiter is on" },
        PISE: { bits: 18, access: "ro", about: "PCI may be initialised" },
      },
    },
    CR0: {
      offset: 4 * 0xb,
      about: "Control",
      fields: {
        U0EC: { bits: 22, about: "UART0 takes the external clock" },
        U1EC: { bits: 21, about: "UART1 takes the external clock" },
        UDIV: { bits: [20, 16], about: "The PLB clock's divisor for the UARTs, less 1" },
      },
    },
  },
});

/** The first universal interrupt controller. Source 0 is the most significant bit. */
export const uicRegisters = defineRegisters({
  ...unit,
  name: "uic",
  size: 4 * 16,
  registers: {
    SR: { offset: 4 * 0, about: "Status", fields: word("w1c") },
    ER: { offset: 4 * 2, about: "Enable", fields: word() },
    PR: { offset: 4 * 4, about: "Active high, or rising edge", fields: word() },
    TR: { offset: 4 * 5, about: "Edge, not level", fields: word() },
    MSR: { offset: 4 * 6, about: "Status of the enabled sources", fields: word("ro") },
  },
});

/** The SDRAM controller's registers are reached through these two. */
export const sdramPorts = defineRegisters({
  ...unit,
  name: "sdram",
  size: 8,
  registers: { CFGADDR: { offset: 0, fields: word() }, CFGDATA: { offset: 4, fields: word() } },
});

const bank = (n: number) =>
  ({
    offset: 4 * (0x40 + 4 * n),
    about: `Bank ${n}`,
    fields: {
      SDBA: { bits: [31, 23], about: "Base address, in units of 8 MiB" },
      SDSZ: { bits: [19, 17], about: "4 MiB, doubled this often" },
      SDAM: { bits: [15, 13], about: "Column address bits, less 8" },
      SDBE: { bits: 0, about: "Enable" },
    },
  }) as const;

export const BANKS = ["B0CR", "B1CR", "B2CR", "B3CR"] as const;
export const BANK_UNIT = 8 << 20;

export const sdramRegisters = defineRegisters({
  ...unit,
  name: "sdram",
  size: 4 * 0x100,
  registers: {
    CFG0: {
      offset: 4 * 0x20,
      about: "Options",
      fields: {
        DCEN: { bits: 31, about: "Enable" },
        MCHK: { bits: [29, 28], about: "ECC" },
        RDEN: { bits: 27, about: "Registered DIMMs" },
        DMWD: { bits: 25, about: "64 data bits, not 32" },
      },
    },
    MCSTS: { offset: 4 * 0x24, about: "Status", fields: { MRSC: { bits: 31, access: "ro", about: "Ready" } } },
    RTR: { offset: 4 * 0x30, about: "Refresh timer", fields: { RINT: { bits: [29, 19], about: "Eights of clocks" } } },
    B0CR: bank(0),
    B1CR: bank(1),
    B2CR: bank(2),
    B3CR: bank(3),
    TR0: { offset: 4 * 0x80, about: "Timing", fields: { SDCL: { bits: [24, 23], about: "CAS latency: 1.5 + n/2" } } },
  },
});
