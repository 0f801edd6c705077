import type { BoardDescription } from "../../description.ts";

/** A 128 MiB DDR266 module of one rank. */
const spd =
  "80 08 07 0c 0a 01 40 00 04 75 75 00 80 08 00 01 0e 04 0c 01 02 20 00 a0 75 00 00 50 3c 50 2d 20 " +
  `90 90 50 50 00 00 00 00 00 41 4b 34 32 75 00 00 ${"00 ".repeat(15)}03`;

const eeprom = (address: number, name: string, contents: string) =>
  ({ type: "eeprom", address, name, size: 256, contents }) as const;
const straps = (words: string) => `${words}${" 00".repeat(8)}`;

const ebony: BoardDescription = {
  name: "ebony",
  about: "AMCC's Ebony with a PowerPC 440GP: TLB, IIC, DDR from SPD, and PCI-X",
  architecture: "powerpc",
  ram: [{ base: 0, size: 128 << 20 }],
  reserved: 2 << 20,
  loadAddress: 0x10_0000,
  environment: {
    size: 0x4000,
    redundant: true,
    store: { type: "flash", device: 2, offset: 0x3_0000, redundantOffset: 0x2_0000 },
    defaults: { baudrate: "115200", hostname: "ebony" },
  },
  flash: [
    { part: "am29lv160db", base: 0xff80_0000, width: 8 },
    { part: "am29lv160db", base: 0xffa0_0000, width: 8 },
    { part: "am29f040b", base: 0xfff8_0000, width: 8, protect: [{ offset: 0x4_0000, size: 0x4_0000 }] },
  ],
  i2c: [
    {
      name: "iic0",
      selected: true,
      hertz: 400_000,
      noProbe: [0x69],
      devices: [
        eeprom(0x54, "bootstrap", straps("8f b3 24 01 4d 14 11 00")),
        eeprom(0x50, "bootstrap-spare", straps("bf a2 04 01 ae 94 11 00")),
        eeprom(0x53, "spd", spd),
        { type: "write-only", address: 0x69, name: "cdcv850" },
      ],
    },
  ],
  ppc440: {
    tlb: [
      { virtual: 0xf000_0000, physical: 0x1_f000_0000, size: 256 << 20 },
      { virtual: 0xe000_0000, physical: 0x1_4000_0000, size: 256 << 20 },
      { virtual: 0xc000_0000, physical: 0x8000_0000, size: 0x1000 },
      { virtual: 0xc000_1000, physical: 0x8000_1000, size: 0x1000 },
      { virtual: 0xd000_0000, physical: 0x2_0000_0000, size: 256 << 20 },
      { virtual: 0x8000_0000, physical: 0x3_0000_0000, size: 256 << 20 },
    ],
    peripheralBase: 0xe000_0000,
    sramBase: 0xc000_0000,
    serialClock: 11_059_200,
    bootstrap: 0x54,
    spd: [0x53, 0x52],
    pci: {
      base: 0xd000_0000,
      memoryBase: 0x8000_0000,
      targetBase: 0x8000_0000,
      subsystemVendorId: 0x10e8,
      subsystemId: 0xcafe,
      exposeRam: true,
      cards: [
        {
          slot: 1,
          vendorId: 0x8086,
          deviceId: 0x1229,
          classCode: 0x02_0000,
          bars: [{ size: 0x1000 }, { size: 0x40, io: true }],
        },
      ],
    },
  },
};

export const boards: readonly BoardDescription[] = [ebony];

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {};
