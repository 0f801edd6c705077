import { Cell, FPRS, REGISTERS_SIZE } from "./layout.ts";

export const Msr = {
  POW: 1 << 18,
  TGPR: 1 << 17,
  ILE: 1 << 16,
  EE: 1 << 15,
  PR: 1 << 14,
  FP: 1 << 13,
  ME: 1 << 12,
  FE0: 1 << 11,
  SE: 1 << 10,
  BE: 1 << 9,
  FE1: 1 << 8,
  IP: 1 << 6,
  IR: 1 << 5,
  DR: 1 << 4,
  RI: 1 << 1,
  LE: 1,
} as const;

/** The bits of a condition register field. */
export const [LT, GT, EQ] = [8, 4, 2];

/** The registers that translated code shares. Values are signed 32-bit integers, which the engine keeps unboxed. */
export class Registers {
  readonly cells: Int32Array;
  readonly #fprs: BigUint64Array;

  constructor(buffer: ArrayBuffer) {
    this.cells = new Int32Array(buffer, 0, REGISTERS_SIZE / 4);
    this.#fprs = new BigUint64Array(buffer, FPRS, 32);
  }

  /** A general register by its number, or any other `Cell`. */
  get(cell: number): number {
    return this.cells[cell] ?? 0;
  }

  set(cell: number, value: number): void {
    this.cells[cell] = value;
  }

  /** The bits of a floating-point register. */
  fpr(number: number): bigint {
    return this.#fprs[number] ?? 0n;
  }

  setFpr(number: number, bits: bigint): void {
    this.#fprs[number] = bits;
  }

  get cr(): number {
    let value = 0;
    for (let field = 0; field < 8; field++) value = (value << 4) | this.get(Cell.CR + field);
    return value;
  }

  /** The highest of the eight bits of `fields` selects field 0. */
  setCr(value: number, fields = 0xff): void {
    for (let field = 0; field < 8; field++) {
      if (fields & (0x80 >> field)) this.set(Cell.CR + field, (value >>> (28 - 4 * field)) & 15);
    }
  }

  crBit(bit: number): number {
    return (this.get(Cell.CR + (bit >> 2)) >> (3 - (bit & 3))) & 1;
  }

  compare(field: number, a: number, b: number): void {
    this.set(Cell.CR + field, (a < b ? LT : a > b ? GT : EQ) | this.get(Cell.SO));
  }

  get xer(): number {
    return (
      (this.get(Cell.SO) << 31) | (this.get(Cell.OV) << 30) | (this.get(Cell.CA) << 29) | this.get(Cell.BYTE_COUNT)
    );
  }

  set xer(value: number) {
    this.set(Cell.SO, value >>> 31);
    this.set(Cell.OV, (value >>> 30) & 1);
    this.set(Cell.CA, (value >>> 29) & 1);
    this.set(Cell.BYTE_COUNT, value & 0x7f);
  }
}
