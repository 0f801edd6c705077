import { defineRegisters } from "@dryboot/register-bus";

const byte = { DATA: { bits: [7, 0] } } as const;

/** Registers that share an address are listed from here up: those for writes, then those behind DLAB. */
export const WRITE_BANK = 0x20;
export const DIVISOR_BANK = 0x40;

export const uartRegisters = defineRegisters({
  name: "uart",
  size: 0x100,
  width: 1,
  byteOrder: "little",
  registers: {
    RBR: { offset: 0, about: "Receiver buffer", fields: byte },
    THR: { offset: WRITE_BANK, about: "Transmitter holding", fields: byte },
    DLL: { offset: DIVISOR_BANK, about: "Divisor, low byte", fields: byte },
    IER: {
      offset: 1,
      about: "Interrupt enable",
      fields: { ERDAI: { bits: 0 }, ETHREI: { bits: 1 }, ERLSI: { bits: 2 }, EMSI: { bits: 3 } },
    },
    DLM: { offset: DIVISOR_BANK + 1, about: "Divisor, high byte", fields: byte },
    IIR: {
      offset: 2,
      reset: 0x01,
      about: "Interrupt identity",
      fields: { NONE: { bits: 0 }, IID: { bits: [3, 1] }, FE: { bits: [7, 6] } },
    },
    FCR: {
      offset: WRITE_BANK + 2,
      about: "FIFO control",
      fields: { FEN: { bits: 0 }, RFR: { bits: 1 }, TFR: { bits: 2 }, DMS: { bits: 3 }, RTL: { bits: [7, 6] } },
    },
    AFR: {
      offset: DIVISOR_BANK + 2,
      about: "Alternate function (MPC8245)",
      fields: { CW: { bits: 0, about: "Write to both channels" }, BO: { bits: 1 } },
    },
    LCR: {
      offset: 3,
      about: "Line control",
      fields: {
        WLS: { bits: [1, 0] },
        NSTB: { bits: 2 },
        PEN: { bits: 3 },
        EPS: { bits: 4 },
        SP: { bits: 5 },
        SB: { bits: 6 },
        DLAB: { bits: 7 },
      },
    },
    MCR: {
      offset: 4,
      about: "Modem control",
      fields: { DTR: { bits: 0 }, RTS: { bits: 1 }, OUT1: { bits: 2 }, OUT2: { bits: 3 }, LOOP: { bits: 4 } },
    },
    LSR: {
      offset: 5,
      reset: 0x60,
      about: "Line status",
      fields: {
        DR: { bits: 0, access: "ro" },
        OE: { bits: 1, access: "rc" },
        PE: { bits: 2, access: "rc" },
        FE: { bits: 3, access: "rc" },
        BI: { bits: 4, access: "rc" },
        THRE: { bits: 5, access: "ro" },
        TEMT: { bits: 6, access: "ro" },
        RFE: { bits: 7, access: "ro" },
      },
    },
    MSR: {
      offset: 6,
      about: "Modem status",
      fields: {
        DCTS: { bits: 0, access: "rc" },
        DDSR: { bits: 1, access: "rc" },
        TERI: { bits: 2, access: "rc" },
        DDCD: { bits: 3, access: "rc" },
        CTS: { bits: 4, access: "ro" },
        DSR: { bits: 5, access: "ro" },
        RI: { bits: 6, access: "ro" },
        DCD: { bits: 7, access: "ro" },
      },
    },
    SCR: { offset: 7, about: "Scratch", fields: byte },
    DSR: {
      offset: 0x10,
      reset: 0x01,
      about: "DMA status (MPC8245); both bits are active low",
      fields: { RXRDY: { bits: 0, access: "ro" }, TXRDY: { bits: 1, access: "ro" } },
    },
    DCR: {
      offset: 0x11,
      about: "DUART configuration (MPC8245)",
      fields: { SDM: { bits: 0, about: "Give the first channel's CTS and RTS pins to the second channel" } },
    },
  },
});
