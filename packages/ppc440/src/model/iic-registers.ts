import { defineRegisters } from "@dryboot/register-bus";

const byte = (offset: number, about: string) => ({ offset, about, fields: { VALUE: { bits: [7, 0] } } }) as const;

/** Bytes in the master's buffer, and so in one transfer. */
export const IIC_BUFFER = 4;

export const iicRegisters = defineRegisters({
  name: "iic",
  size: 0x100,
  width: 1,
  byteOrder: "big",
  registers: {
    MDBUF: byte(0x00, "Master data buffer"),
    SDBUF: byte(0x02, "Slave data buffer"),
    LMADR: byte(0x04, "The slave to address, shifted left by one"),
    HMADR: byte(0x05, "High master address"),
    CNTL: {
      offset: 0x06,
      about: "Control",
      fields: {
        HMT: { bits: 7, about: "Halt the transfer with a STOP" },
        AMD: { bits: 6, about: "10-bit address" },
        TCT: { bits: [5, 4], about: "Bytes, less 1" },
        RPST: { bits: 3, about: "A repeated START follows, not a STOP" },
        CHT: { bits: 2, about: "More bytes follow" },
        READ: { bits: 1 },
        PT: { bits: 0, about: "Start the transfer" },
      },
    },
    MDCNTL: {
      offset: 0x07,
      about: "Mode control",
      fields: {
        FSDB: { bits: 7, access: "wo", about: "Flush the slave buffer" },
        FMDB: { bits: 6, access: "wo", about: "Flush the master buffer" },
        EGC: { bits: 5 },
        FSM: { bits: 4, about: "400 kHz, not 100" },
        ESM: { bits: 3 },
        EINT: { bits: 2, about: "Interrupt enable" },
        EUBS: { bits: 1 },
        HSCL: { bits: 0 },
      },
    },
    STS: {
      offset: 0x08,
      about: "Status",
      fields: {
        MDBS: { bits: 5, access: "ro", about: "The master buffer holds data" },
        MDBF: { bits: 4, access: "ro", about: "It is full" },
        SCMP: { bits: 3, access: "w1c", about: "A STOP is complete" },
        ERR: { bits: 2, access: "ro", about: "EXTSTS holds an error" },
        IRQA: { bits: 1, access: "w1c", about: "Interrupt" },
        PT: { bits: 0, access: "ro", about: "A transfer is under way" },
      },
    },
    EXTSTS: {
      offset: 0x09,
      reset: 0x40,
      about: "Extended status",
      fields: {
        IRQP: { bits: 7, access: "w1c" },
        BCS: { bits: [6, 4], access: "ro", about: "Bus state: 4 is free, 5 busy" },
        IRQD: { bits: 3, access: "w1c" },
        LA: { bits: 2, access: "w1c", about: "Arbitration lost" },
        ICT: { bits: 1, access: "w1c", about: "A data byte was not acknowledged" },
        XFRA: { bits: 0, access: "w1c", about: "Transfer aborted" },
      },
    },
    LSADR: byte(0x0a, "Low slave address"),
    HSADR: byte(0x0b, "High slave address"),
    CLKDIV: byte(0x0c, "Clock divider"),
    INTRMSK: {
      offset: 0x0d,
      about: "Interrupt mask",
      fields: {
        SLAVE: { bits: [7, 4] },
        EIHE: { bits: 3 },
        EIIC: { bits: 2 },
        EITA: { bits: 1, about: "On an error" },
        EIMTC: { bits: 0, about: "On a complete transfer" },
      },
    },
    XFRCNT: byte(0x0e, "Bytes transferred"),
    XTCNTLSS: {
      offset: 0x0f,
      about: "Extended control and slave status",
      fields: { SLAVE: { bits: [7, 4], access: "w1c" }, EPI: { bits: 1 }, SRST: { bits: 0, about: "Soft reset" } },
    },
    DIRECTCNTL: {
      offset: 0x10,
      reset: 0x0f,
      about: "The pins, during a soft reset",
      fields: {
        SDAC: { bits: 3, about: "Release SDA" },
        SCC: { bits: 2, about: "Release SCL" },
        MSDA: { bits: 1, access: "ro" },
        MSC: { bits: 0, access: "ro" },
      },
    },
  },
});
