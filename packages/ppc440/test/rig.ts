import { Eeprom24, I2cBus } from "@dryboot/i2c-mpc8240";
import { Clock, type Finding, Storage } from "@dryboot/register-bus";
import { type BoardSetup, Ppc440, spdChecksum, startUp } from "../src/index.ts";

export const MIB = 1 << 20;
export const PERIPHERALS = 0xe000_0000;
/** The addresses of the EEPROMs. */
export const [SLOT0, SLOT1, BOOTSTRAP] = [0x53, 0x52, 0x54];
export const [PAE, PISE] = [0x10, 0x04];

/** The SPD of a DDR266 module with one rank of 128 MiB, with some bytes changed and its checksum made good. */
export function spd(changes: Record<number, number> = {}): Uint8Array {
  const usual = { 0: 0x80, 1: 8, 2: 7, 3: 12, 4: 10, 5: 1, 6: 64, 8: 4, 9: 0x75, 18: 0x0c, 23: 0xa0, 31: 0x20 };
  const bytes = Object.assign(new Uint8Array(64), usual, changes);
  bytes[63] = spdChecksum(bytes);
  return bytes;
}

/** A 400 MHz core and a 133 MHz bus, with these PCI bits. */
export const straps = (pci: number) => Uint8Array.of(0x8f, 0xb3, 0x24, 0x01, 0, pci, 0, 0);

export const board: BoardSetup = {
  tlb: [
    { virtual: PERIPHERALS, physical: 0x1_4000_0000, size: 256 * MIB },
    { virtual: 0xc000_0000, physical: 0x8000_0000, size: 0x1000 },
    { virtual: 0xd000_0000, physical: 0x2_0000_0000, size: 256 * MIB },
    { virtual: 0x8000_0000, physical: 0x3_0000_0000, size: 256 * MIB },
  ],
  peripheralBase: PERIPHERALS,
  sramBase: 0xc000_0000,
  serial: { baudRate: 115_200, externalClock: 11_059_200 },
  memory: { spd: [SLOT0, SLOT1] },
};

/** A chip out of reset, with these EEPROMs on its bus. */
export function rig(eeproms: Record<number, Uint8Array> = { [SLOT0]: spd() }) {
  const clock = new Clock();
  const i2c = new I2cBus(clock);
  const findings: string[] = [];
  for (const [address, contents] of Object.entries(eeproms)) {
    const storage = new Storage({ name: "eeprom", size: 256 });
    storage.patch(0, contents);
    i2c.attach(new Eeprom24({ clock, address: Number(address), storage }));
  }
  const report = ({ code }: Finding) => findings.push(code);
  const chip = new Ppc440({ clock, i2c, bootstrap: BOOTSTRAP, serialClock: 11_059_200, report });
  return {
    clock,
    i2c,
    chip,
    findings,
    start: (changes: Partial<BoardSetup> = {}) => startUp(chip, { ...board, ...changes }),
  };
}
