import { defineRegisters } from "@dryboot/register-bus";

const address = { ADDRESS: { bits: [31, 0] } } as const;

/** One channel's registers. Only the MPC8245 has the four high address registers. */
export const dmaRegisters = defineRegisters({
  name: "dma",
  size: 0x100,
  width: 4,
  byteOrder: "little",
  registers: {
    DMR: {
      offset: 0x00,
      about: "Mode",
      fields: {
        LMDC: { bits: [21, 20], about: "Local memory delay count" },
        IRQS: { bits: 19, about: "Interrupt through PCI INTA, not EPIC" },
        PDE: { bits: 18, about: "Periodic: run the chain again at each timer expiry" },
        DAHTS: { bits: [17, 16], about: "Size of a held destination: 1, 2, 4 or 8 bytes" },
        SAHTS: { bits: [15, 14], about: "Size of a held source" },
        DAHE: { bits: 13, about: "Hold the destination address" },
        SAHE: { bits: 12, about: "Hold the source address" },
        PRC: { bits: [11, 10], about: "PCI read command" },
        EIE: { bits: 8, about: "Error interrupt enable" },
        EOTIE: { bits: 7, about: "End-of-transfer interrupt enable" },
        DL: { bits: 3, about: "Descriptors are in PCI memory" },
        CTM: { bits: 2, about: "Direct mode, not chaining" },
        CC: { bits: 1, about: "Channel continue" },
        CS: { bits: 0, about: "Channel start: rising starts or resumes, falling halts" },
      },
    },
    DSR: {
      offset: 0x04,
      about: "Status",
      fields: {
        LME: { bits: 7, access: "w1c", about: "Local memory error" },
        PE: { bits: 4, access: "w1c", about: "PCI error" },
        CB: { bits: 2, access: "ro", about: "Channel busy" },
        EOSI: { bits: 1, access: "w1c", about: "End of segment" },
        EOCAI: { bits: 0, access: "w1c", about: "End of chain or direct transfer" },
      },
    },
    CDAR: {
      offset: 0x08,
      about: "Current descriptor address",
      fields: {
        CDA: { bits: [31, 5] },
        SNEN: { bits: 4, about: "Snoop" },
        EOSIE: { bits: 3, about: "End-of-segment interrupt enable" },
        CTT: { bits: [2, 1], about: "Transfer type: 2 for a PCI source, plus 1 for a PCI destination" },
        EOTD: { bits: 0, about: "Not used here" },
      },
    },
    HCDAR: { offset: 0x0c, about: "High current descriptor address", fields: address },
    SAR: { offset: 0x10, about: "Source address", fields: address },
    HSAR: { offset: 0x14, about: "High source address", fields: address },
    DAR: { offset: 0x18, about: "Destination address", fields: address },
    HDAR: { offset: 0x1c, about: "High destination address", fields: address },
    BCR: { offset: 0x20, about: "Byte count", fields: { COUNT: { bits: [25, 0] } } },
    NDAR: {
      offset: 0x24,
      about: "Next descriptor address",
      fields: {
        NDA: { bits: [31, 5] },
        NDSNEN: { bits: 4 },
        NDEOSIE: { bits: 3 },
        NDCTT: { bits: [2, 1] },
        EOTD: { bits: 0, about: "There is no next descriptor" },
      },
    },
    HNDAR: { offset: 0x28, about: "High next descriptor address", fields: address },
  },
});

const { HCDAR, HSAR, HDAR, HNDAR, ...low } = dmaRegisters.registers;

/** The same registers with the high addresses out of the bus's reach, so that they stay zero. */
export const narrowRegisters = {
  ...low,
  ...Object.fromEntries(
    Object.entries({ HCDAR, HSAR, HDAR, HNDAR }).map(([name, spec]) => [
      name,
      { ...spec, offset: dmaRegisters.size + spec.offset },
    ]),
  ),
};

export const MAX_COUNT = 0x3ff_ffff;
