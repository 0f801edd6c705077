import { Denied, dataStorage, Exception } from "./exceptions.ts";
import { Access, PAGE_MASK } from "./layout.ts";
import type { PageCache } from "./page-cache.ts";
import { Msr } from "./registers.ts";
import { Spr, type Sprs } from "./sprs.ts";

/** Where an address leads. */
export interface Translation {
  readonly physical: number;
  /** Neither write-through nor cache-inhibited. */
  readonly cached: boolean;
}

const Segment = { T: 1 << 31, KS: 1 << 30, KP: 1 << 29, N: 1 << 28, VSID: 0xffffff } as const;
const Pte = { VALID: 1 << 31, SECONDARY: 0x40, CHANGED: 0x80, UNCACHED: 0x60, GUARDED: 0x8, PP: 3 } as const;
const Miss = { KEY: 1 << 19, INSTRUCTION: 1 << 18, WAY: 1 << 17, STORE: 1 << 16 } as const;
const MISSES = ["data load TLB miss", "data store TLB miss", "instruction TLB miss"] as const;
/** The smallest block that a BAT maps. */
export const BLOCK_SIZE = 0x20000;
const BLOCK = -BLOCK_SIZE;
const SETS = 32;

interface TlbEntry {
  /** The first word of the page table entry. */
  readonly compare: number;
  /** The page's number within its segment. */
  readonly page: number;
  /** The second word. */
  readonly rpa: number;
}

/** 32 sets of two ways. */
interface Tlb {
  entries: (TlbEntry | null)[];
  /** The way of each set to replace next. */
  victims: number[];
}

export interface MmuState {
  segments: number[];
  data: Tlb;
  instruction: Tlb;
}

const emptyTlb = (): Tlb => ({ entries: new Array(2 * SETS).fill(null), victims: new Array(SETS).fill(0) });
const pageOf = (address: number) => (address >>> 12) & 0xffff;

function denied(address: number, access: Access, cause: number): Exception {
  if (access === Access.FETCH) return new Exception("instruction storage", cause);
  return dataStorage(address, cause | (access === Access.STORE ? Denied.STORE : 0));
}

/** Block translation, segments, and the two TLBs that software loads. */
export class Mmu {
  state: MmuState = { segments: new Array(16).fill(0), data: emptyTlb(), instruction: emptyTlb() };
  readonly #sprs: Sprs;
  readonly #pages: PageCache;

  constructor(sprs: Sprs, pages: PageCache) {
    this.#sprs = sprs;
    this.#pages = pages;
  }

  segment(number: number): number {
    return this.state.segments[number] ?? 0;
  }

  setSegment(number: number, value: number): void {
    if (value === this.segment(number)) return;
    this.state.segments[number] = value;
    this.#pages.forgetSegment(number);
  }

  /** `tlbld` and `tlbli`. */
  loadTlb(which: "data" | "instruction", address: number): void {
    const tlb = this.state[which];
    const page = pageOf(address);
    const way = this.#sprs.get(Spr.srr1) & Miss.WAY ? 1 : 0;
    const compare = this.#sprs.get(which === "data" ? Spr.dcmp : Spr.icmp) & ~Pte.SECONDARY;
    this.#replace(tlb, (page % SETS) * 2 + way, { compare, page, rpa: this.#sprs.get(Spr.rpa) });
    tlb.victims[page % SETS] = 1 - way;
  }

  /** `tlbie` empties a whole set of both TLBs. */
  invalidateTlb(address: number): void {
    for (const tlb of [this.state.data, this.state.instruction]) {
      for (const way of [0, 1]) this.#replace(tlb, (pageOf(address) % SETS) * 2 + way, null);
    }
  }

  /** Changes nothing, so a debugger may ask too. */
  translate(address: number, access: Access, msr: number): Translation | Exception {
    if (!(msr & (access === Access.FETCH ? Msr.IR : Msr.DR))) return { physical: address, cached: true };
    const user = (msr & Msr.PR) !== 0;
    return this.#throughBlock(address, access, user) ?? this.#throughPage(address, access, user);
  }

  /** Where a load leads, if that does not depend on the segments or the TLB. */
  translateWithoutPages(address: number, msr: number): number | undefined {
    if (!(msr & Msr.DR)) return address;
    const found = this.#throughBlock(address, Access.LOAD, (msr & Msr.PR) !== 0);
    return found instanceof Exception ? undefined : found?.physical;
  }

  #replace(tlb: Tlb, index: number, entry: TlbEntry | null): void {
    const old = tlb.entries[index];
    if (old) this.#pages.forgetPage(old.page << 12);
    tlb.entries[index] = entry;
  }

  #throughBlock(address: number, access: Access, user: boolean): Translation | Exception | undefined {
    const first = access === Access.FETCH ? Spr.ibat0u : Spr.dbat0u;
    for (let bat = first; bat < first + 8; bat += 2) {
      const upper = this.#sprs.get(bat);
      const block = BLOCK & ~((upper & 0x1ffc) << 15);
      if (!(upper & (user ? 1 : 2)) || (address ^ upper) & block) continue;
      const lower = this.#sprs.get(bat + 1);
      const rights = lower & Pte.PP;
      if (rights === 0 || (access === Access.STORE && rights !== 2)) return denied(address, access, Denied.PROTECTION);
      return { physical: (lower & BLOCK) | (address & ~block), cached: !(lower & Pte.UNCACHED) };
    }
    return undefined;
  }

  #throughPage(address: number, access: Access, user: boolean): Translation | Exception {
    const fetch = access === Access.FETCH;
    const segment = this.segment(address >>> 28);
    if (fetch && segment & (Segment.T | Segment.N)) return denied(address, access, Denied.NO_EXECUTE);
    if (segment & Segment.T) return denied(address, access, Denied.DIRECT_STORE);

    const key = (segment & (user ? Segment.KP : Segment.KS)) !== 0;
    const page = pageOf(address);
    const compare = Pte.VALID | ((segment & Segment.VSID) << 7) | (page >> 10);
    const tlb = fetch ? this.state.instruction : this.state.data;
    for (let way = 0; way < 2; way++) {
      const entry = tlb.entries[(page % SETS) * 2 + way];
      if (entry?.compare !== compare || entry.page !== page) continue;
      const rights = entry.rpa & Pte.PP;
      const allowed = access === Access.STORE ? rights === 2 || (!key && rights !== 3) : !key || rights !== 0;
      if (!allowed) return denied(address, access, Denied.PROTECTION);
      if (fetch && entry.rpa & Pte.GUARDED) return denied(address, access, Denied.NO_EXECUTE);
      // The first store to a page misses, so that software can mark the page as changed.
      if (access === Access.STORE && !(entry.rpa & Pte.CHANGED)) return this.#miss(address, access, compare, key, way);
      return { physical: (entry.rpa & ~PAGE_MASK) | (address & PAGE_MASK), cached: !(entry.rpa & Pte.UNCACHED) };
    }
    return this.#miss(address, access, compare, key, tlb.victims[page % SETS] ?? 0);
  }

  #miss(address: number, access: Access, compare: number, key: boolean, way: number): Exception {
    const fetch = access === Access.FETCH;
    const sdr1 = this.#sprs.get(Spr.sdr1);
    const hash = ((compare >>> 7) & 0x7ffff) ^ pageOf(address);
    const group = (of: number) => (sdr1 & ~0xffff) | ((of << 6) & (((sdr1 & 0x1ff) << 16) | 0xffc0));
    const kind = fetch ? Miss.INSTRUCTION : access === Access.STORE ? Miss.STORE : 0;
    return new Exception(MISSES[access], kind | (key ? Miss.KEY : 0) | (way ? Miss.WAY : 0), [
      [fetch ? Spr.imiss : Spr.dmiss, address],
      [fetch ? Spr.icmp : Spr.dcmp, compare],
      [Spr.hash1, group(hash)],
      [Spr.hash2, group(~hash)],
    ]);
  }
}
