import type { BoardDescription } from "../../description.ts";

const sandpoint8245: BoardDescription = {
  name: "sandpoint8245",
  about: "Motorola's Sandpoint with an MPC8245: I2C, DMA, EPIC and DUART at register level",
  architecture: "powerpc",
  ram: [{ base: 0, size: 64 << 20 }],
  reserved: 1 << 20,
  loadAddress: 0x10_0000,
  environment: { size: 0x2000, store: { type: "flash", offset: 0x4000 }, defaults: { baudrate: "9600" } },
  flash: [
    { part: "m29w800ab", base: 0xfff0_0000, width: 8, protect: [{ offset: 0, size: 0x3_0000 }] },
    { part: "am29lv065d", base: 0xff00_0000, width: 8 },
  ],
  i2c: [{ name: "i2c@3000", selected: true, hertz: 400_000, devices: [{ type: "eeprom", address: 0x57, size: 256 }] }],
  mpc824x: { chip: "mpc8245", pciClock: 33_333_333, memoryClock: 100e6, coreClock: 300e6, pllConfig: 1 },
};

const sandpoint8240: BoardDescription = {
  ...sandpoint8245,
  name: "sandpoint8240",
  about: "Motorola's Sandpoint with an MPC8240: I2C, DMA and EPIC at register level",
  mpc824x: { chip: "mpc8240", pciClock: 33e6, memoryClock: 33e6, coreClock: 99e6, pllConfig: 8 },
};

export const boards: readonly BoardDescription[] = [sandpoint8240, sandpoint8245];

/** The sandbox's EEPROM starts with an Ethernet address at offset 0x18. */
const contents = `${"00".repeat(0x18)}020011223345`;

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { i2c: [{ devices: [{ type: "sandbox-eeprom", address: 0x2c, size: 256, contents }] }] },
};
