// The fields of an instruction word, by the names that the architecture gives them.

/** Also rS, frD, frS, BO, TO and crbD. */
export const rD = (word: number): number => (word >>> 21) & 31;
/** Also frA, BI and crbA. */
export const rA = (word: number): number => (word >>> 16) & 31;
/** Also frB, SH, NB and crbB. */
export const rB = (word: number): number => (word >>> 11) & 31;
/** Also MB. */
export const rC = (word: number): number => (word >>> 6) & 31;
export const me = (word: number): number => (word >>> 1) & 31;
export const crfD = (word: number): number => (word >>> 23) & 7;
export const crfS = (word: number): number => (word >>> 18) & 7;
export const simm = (word: number): number => (word << 16) >> 16;
export const uimm = (word: number): number => word & 0xffff;
export const crm = (word: number): number => (word >>> 12) & 0xff;
export const fm = (word: number): number => (word >>> 17) & 0xff;
/** The two halves of the number are swapped. */
export const spr = (word: number): number => rA(word) | (rB(word) << 5);

/** Rc, and LK in a branch. */
export const RC = 1;
export const AA = 2;
export const OE = 0x400;

/** The bits of BO. */
export const Bo = { ALWAYS: 16, IF_TRUE: 8, KEEP_CTR: 4, IF_ZERO: 2 } as const;

/** Where `b` or `bc` at `address` leads. */
export function branchTarget(word: number, address: number): number {
  const displacement = (word >>> 26 === 18 ? (word << 6) >> 6 : simm(word)) & ~3;
  return word & AA ? displacement : (address + displacement) | 0;
}

/** Ones from bit MB to bit ME, counted from the left, wrapping round. */
export function rotateMask(word: number): number {
  const [from, to] = [-1 >>> rC(word), -1 << (31 - me(word))];
  return rC(word) <= me(word) ? from & to : from | to;
}
