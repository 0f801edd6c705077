export const Opcode = {
  read: 0x00,
  /** Small pages only: a column has 8 bits, so the opcode picks the part of the page. */
  readSecondHalf: 0x01,
  readOob: 0x50,
  readConfirm: 0x30,
  changeReadColumn: 0x05,
  changeReadColumnConfirm: 0xe0,
  program: 0x80,
  changeWriteColumn: 0x85,
  programConfirm: 0x10,
  erase: 0x60,
  eraseConfirm: 0xd0,
  status: 0x70,
  readId: 0x90,
  readParameters: 0xec,
  reset: 0xff,
  unlockLow: 0x23,
  unlockHigh: 0x24,
  lock: 0x2a,
  lockTight: 0x2c,
  lockStatus: 0x7a,
} as const;

export const StatusBit = { failed: 0x01, ready: 0x60, writable: 0x80 } as const;

export const LockBit = { tight: 0x01, notTight: 0x02, unlocked: 0x04 } as const;

/** The address at which READ ID answers "ONFI". */
export const ONFI_ID_ADDRESS = 0x20;
