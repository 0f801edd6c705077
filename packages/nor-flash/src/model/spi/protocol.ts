/** Something on a SPI bus. */
export interface SpiDevice {
  /** One period of chip select: `sent` is clocked in, and then `received` is clocked out. */
  transfer(sent: Uint8Array, received?: Uint8Array): void;
}

export const OPCODE = {
  writeStatus: 0x01,
  pageProgram: 0x02,
  read: 0x03,
  writeDisable: 0x04,
  readStatus: 0x05,
  writeEnable: 0x06,
  fastRead: 0x0b,
  erase4K: 0x20,
  erase32K: 0x52,
  eraseChipAlternate: 0x60,
  readId: 0x9f,
  wake: 0xab,
  enter4ByteMode: 0xb7,
  powerDown: 0xb9,
  eraseChip: 0xc7,
  eraseSector: 0xd8,
  exit4ByteMode: 0xe9,
} as const;

/** The opcodes that always take a 4-byte address, and their plain twins. */
export const LONG_OPCODES: ReadonlyMap<number, number> = new Map([
  [0x0c, OPCODE.fastRead],
  [0x12, OPCODE.pageProgram],
  [0x13, OPCODE.read],
  [0x21, OPCODE.erase4K],
  [0xdc, OPCODE.eraseSector],
]);

/** The status register. */
export const SR = { WIP: 0x01, WEL: 0x02, BP: 0x1c, TB: 0x20, SRWD: 0x80 } as const;
export const BP_SHIFT = 2;

/** What three address bytes reach. */
export const SHORT_REACH = 1 << 24;
