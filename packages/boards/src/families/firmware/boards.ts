import type { BoardDescription } from "../../description.ts";

const storcenter: BoardDescription = {
  name: "storcenter",
  about: "Iomega's StorCenter NAS with an MPC8241 and a DS1337 clock: it runs Linux's cuImage",
  architecture: "powerpc",
  ram: [{ base: 0, size: 64 << 20 }],
  reserved: 1 << 20,
  loadAddress: 0x80_0000,
  environment: { defaults: { baudrate: "115200" } },
  flash: [{ part: "am29lv065d", base: 0xff80_0000, width: 8 }],
  i2c: [{ devices: [{ type: "ds1337", address: 0x68 }] }],
  mpc824x: { chip: "mpc8241", pciClock: 33_333_333, memoryClock: 100e6, coreClock: 200e6, pllConfig: 0x10 },
  // Linux builds cuImage.storcenter with the MPC8260's boot wrapper.
  firmware: { boardInfo: "mpc8260" },
};

export const boards: readonly BoardDescription[] = [storcenter];

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandpoint8240: { superIo: { chip: "pc87308" } },
  sandpoint8245: { superIo: { chip: "pc87308" } },
};
