// One WebAssembly memory holds all that translated code touches. These are byte offsets in it.

export const PAGE_SIZE = 0x1000;
export const PAGE_MASK = PAGE_SIZE - 1;
export const LINE_SIZE = 32;

/** The 32-bit cells at the start, by index. The general registers are cells 0 to 31. */
export const Cell = {
  /** Eight cells, one for each field of the condition register. */
  CR: 32,
  LR: 40,
  CTR: 41,
  /** The parts of XER. */
  SO: 42,
  OV: 43,
  CA: 44,
  BYTE_COUNT: 45,
  FPSCR: 46,
  MSR: 47,
  PC: 48,
  /** 1 from `lwarx` until `stwcx.`. */
  RESERVED: 49,
  /** How many more instructions translated code may run. */
  BUDGET: 128,
  /** 1 if an interrupt only waits for MSR[EE]. */
  REQUESTED: 129,
  /** Two cells: the address and the word of the last branch that left translated code. */
  LAST_BRANCH: 130,
} as const;

export const FPRS = 0x100;
/** The registers end here. */
export const REGISTERS_SIZE = 0x200;

/** The most bytes that translated code reaches after one check of an address. */
export const MAX_SPAN = 256;

/**
 * A window is RAM from its first byte on, seen whole at the start of a segment. For each mode and segment, a cell says
 * below which offset a span may be loaded from there without a look at the page tables.
 */
export const windowCell = (mode: number, segment: number): number => 0x400 + 4 * (16 * mode + segment);

/** Data cache lines that have no memory behind them. */
export const CACHE_LINES = 0x1000;

/** The special-purpose registers that only hold a value, by number. */
export const SPRS = 0x8000;

/** A translation mode is MSR[PR], MSR[IR] and MSR[DR] as three bits. */
export const MODES = 8;
export const Access = { LOAD: 0, STORE: 1, FETCH: 2 } as const;
export type Access = (typeof Access)[keyof typeof Access];

/** For each mode and kind of access, a table of recently used pages. A slot is a tag and a value. */
export const PAGE_SLOTS = 4096;
const PAGE_TABLES = 0x10000;
export const pageTable = (mode: number, access: Access): number => PAGE_TABLES + (mode * 3 + access) * PAGE_SLOTS * 8;

/** For each page that code has run from, a table with one cell for each instruction. */
export const ENTRY_TABLES = 0x100000;
export const MAX_CODE_PAGES = 4096;

export const RAM = ENTRY_TABLES + MAX_CODE_PAGES * PAGE_SIZE;
