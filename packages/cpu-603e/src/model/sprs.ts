import { SPRS } from "./layout.ts";

/** The 603e's special-purpose registers. A number with bit 4 set is for the supervisor only. */
// biome-ignore format: related registers share a line
export const Spr = {
  xer: 1, lr: 8, ctr: 9,
  dsisr: 18, dar: 19, dec: 22, sdr1: 25, srr0: 26, srr1: 27,
  sprg0: 272, sprg1: 273, sprg2: 274, sprg3: 275,
  ear: 282, tbl: 284, tbu: 285, pvr: 287,
  ibat0u: 528, ibat0l: 529, ibat1u: 530, ibat1l: 531, ibat2u: 532, ibat2l: 533, ibat3u: 534, ibat3l: 535,
  dbat0u: 536, dbat0l: 537, dbat1u: 538, dbat1l: 539, dbat2u: 540, dbat2l: 541, dbat3u: 542, dbat3l: 543,
  dmiss: 976, dcmp: 977, hash1: 978, hash2: 979, imiss: 980, icmp: 981, rpa: 982,
  hid0: 1008, hid1: 1009, iabr: 1010, hid2: 1011,
} as const;

export type SprName = keyof typeof Spr;

export const SUPERVISOR_SPR = 0x10;

/** Those that exception handlers use. Reading or writing them has no other effect. */
// biome-ignore format: related registers share a line
export const HANDLER_SPRS: ReadonlySet<number> = new Set([
  Spr.dsisr, Spr.dar, Spr.sdr1, Spr.srr0, Spr.srr1, Spr.sprg0, Spr.sprg1, Spr.sprg2, Spr.sprg3,
  Spr.dmiss, Spr.dcmp, Spr.hash1, Spr.hash2, Spr.imiss, Spr.icmp, Spr.rpa,
]);

/** The numbers by which the time base is read. */
export const [READ_TBL, READ_TBU] = [268, 269];

export const sprNames: ReadonlyMap<number, string> = new Map(
  Object.entries(Spr).map(([name, number]) => [number, name]),
);

export const Hid0 = {
  DOZE: 1 << 23,
  NAP: 1 << 22,
  SLEEP: 1 << 21,
  DCE: 1 << 14,
  DLOCK: 1 << 12,
  DCFI: 1 << 10,
} as const;

export const IABR_ENABLE = 2;

/** The registers that only hold a value. `Core` gives the others their behaviour. */
export class Sprs {
  readonly #values: Int32Array;

  constructor(buffer: ArrayBuffer) {
    this.#values = new Int32Array(buffer, SPRS, 1024);
  }

  get(number: number): number {
    return this.#values[number] ?? 0;
  }

  set(number: number, value: number): void {
    this.#values[number] = value;
  }
}
