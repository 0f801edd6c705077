import { Random } from "@dryboot/bytes";
import type { ChipGeometry } from "../format/nand-id.ts";

/** What goes wrong with a device. Blocks are counted across its chips. */
export interface FaultPlan {
  readonly seed?: number;
  /** Blocks that the factory marked bad. Programming them fails, even once the mark is scrubbed. */
  readonly badBlocks?: readonly number[];
  /** So many more, chosen by the seed. Block 0 is always good. */
  readonly randomBadBlocks?: number;
  /** Erases that every block survives. Each wears out at a seeded point up to a quarter later. */
  readonly endurance?: number;
  /** Programs that fail, on one page or all, once the block has been erased `afterErases` times. */
  readonly failingPrograms?: readonly { block: number; page?: number; afterErases?: number }[];
  readonly failingErases?: readonly { block: number; afterErases?: number }[];
  /** Cells that always read inverted, by their offset in the data. */
  readonly flips?: readonly { offset: number; bit: number }[];
  /** The chance that a page reads with `flipBits` bits wrong. It is drawn anew at each erase. */
  readonly flipRate?: number;
  /** The default is 1. */
  readonly flipBits?: number;
}

const NONE: readonly number[] = [];

/** A plan's answers. They depend only on the place and its erase count, so there is no progress to save. */
export class Faults {
  readonly factoryBad: ReadonlySet<number>;
  readonly #plan: FaultPlan;
  readonly #geometry: ChipGeometry;
  readonly #weakBits = new Map<number, number[]>();

  constructor(plan: FaultPlan, geometry: ChipGeometry, blocks: number) {
    this.#plan = plan;
    this.#geometry = geometry;
    const bad = new Set(plan.badBlocks);
    const random = this.random(0, 0);
    const wanted = Math.min(bad.size + (plan.randomBadBlocks ?? 0), blocks - 1);
    while (bad.size < wanted) bad.add(1 + random.below(blocks - 1));
    this.factoryBad = bad;
    for (const { offset, bit } of plan.flips ?? []) {
      const page = Math.floor(offset / geometry.pageSize);
      this.#weakBits.set(page, [...(this.#weakBits.get(page) ?? []), (offset % geometry.pageSize) * 8 + bit]);
    }
  }

  programFails(page: number, erases: number): boolean {
    const { pagesPerBlock } = this.#geometry;
    const [block, within] = [Math.floor(page / pagesPerBlock), page % pagesPerBlock];
    const planned = this.#plan.failingPrograms?.some(
      (fault) => fault.block === block && (fault.page ?? within) === within && erases >= (fault.afterErases ?? 0),
    );
    return planned || this.factoryBad.has(block);
  }

  eraseFails(block: number, erases: number): boolean {
    const { endurance, failingErases } = this.#plan;
    if (failingErases?.some((fault) => fault.block === block && erases >= (fault.afterErases ?? 0))) return true;
    return endurance !== undefined && erases >= endurance + this.random(block, -1).below(endurance / 4);
  }

  /** The bits of a page's data that read wrong. */
  flippedBits(page: number, erases: () => number): readonly number[] {
    const { flipRate, flipBits = 1 } = this.#plan;
    const weak = this.#weakBits.get(page) ?? NONE;
    const random = flipRate ? this.random(page, erases()) : undefined;
    if (!random?.chance(flipRate ?? 0)) return weak;
    const bits = new Set(weak);
    const pageBits = this.#geometry.pageSize * 8;
    while (bits.size < Math.min(weak.length + flipBits, pageBits)) bits.add(random.below(pageBits));
    return [...bits];
  }

  /** The chance that belongs to one place and moment. */
  random(place: number, moment: number): Random {
    const mixed = new Random((this.#plan.seed ?? 0) ^ Math.imul(place, 0x9e3779b1)).uint32();
    return new Random(mixed ^ Math.imul(moment, 0x85ebca6b));
  }
}
