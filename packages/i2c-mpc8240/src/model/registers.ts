import { defineRegisters } from "@dryboot/register-bus";

/** Where the unit lies in the utilities block. */
export const I2C_OFFSET = 0x3000;

export const i2cRegisters = defineRegisters({
  name: "i2c",
  size: 0x1000,
  width: 4,
  byteOrder: "little",
  registers: {
    I2CADR: {
      offset: 0x00,
      about: "The address that it answers as a slave",
      // U-Boot writes its address unshifted, which sets bit 0.
      fields: { ADDR: { bits: [7, 1] }, UNUSED: { bits: 0, access: "ro" } },
    },
    I2CFDR: {
      offset: 0x04,
      reset: 0x1000,
      about: "Frequency divider",
      fields: { DFFSR: { bits: [13, 8], about: "Digital filter sampling rate" }, FDR: { bits: [5, 0] } },
    },
    I2CCR: {
      offset: 0x08,
      about: "Control",
      fields: {
        MEN: { bits: 7, about: "Module enable" },
        MIEN: { bits: 6, about: "Interrupt enable" },
        MSTA: { bits: 5, about: "Master: setting it sends START, clearing it sends STOP" },
        MTX: { bits: 4, about: "Transmit" },
        TXAK: { bits: 3, about: "Do not acknowledge" },
        RSTA: { bits: 2, access: "wo", about: "Repeat START" },
      },
    },
    I2CSR: {
      offset: 0x0c,
      reset: 0x81,
      about: "Status",
      fields: {
        MCF: { bits: 7, access: "ro", about: "Byte complete" },
        MAAS: { bits: 6, access: "ro", about: "Addressed as a slave" },
        MBB: { bits: 5, access: "ro", about: "Bus busy" },
        MAL: { bits: 4, access: "w0c", about: "Arbitration lost" },
        SRW: { bits: 2, access: "ro", about: "The master wants to read" },
        MIF: { bits: 1, access: "w0c", about: "Interrupt" },
        RXAK: { bits: 0, access: "ro", about: "Not acknowledged" },
      },
    },
    I2CDR: { offset: 0x10, about: "Data", fields: { DATA: { bits: [7, 0] } } },
  },
});

/** Chosen by FDR bits 5, 1 and 0. */
const TAPS = [18, 20, 24, 30, 10, 12, 14, 16];

/** The memory bus clocks in one SCL cycle. The digital filter lengthens only the fastest settings. */
export function sclDivider(fdr: number, dffsr = 1): number {
  const prescale = 16 << ((fdr >> 2) & 7);
  const tap = TAPS[((fdr >> 3) & 4) | (fdr & 3)] ?? 0;
  return prescale * (tap + 2 * Math.floor((3 * dffsr) / prescale));
}

/** The code of the smallest divider that is at least `divider`, or else of the largest. */
export function fdrFor(divider: number, dffsr: number): number {
  const codes = Array.from({ length: 64 }, (_, fdr) => fdr).sort((a, b) => sclDivider(a, dffsr) - sclDivider(b, dffsr));
  return codes.find((fdr) => sclDivider(fdr, dffsr) >= divider) ?? 0x1f;
}
