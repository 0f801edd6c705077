import { InputError } from "@dryboot/bytes";
import type { Nand } from "@dryboot/nand-mtd";
import { describeLayout, type PageView } from "@dryboot/nand-mtd/dump";
import type { Bench } from "./bench.ts";
import { type Block, type BlockState, type Geometry, pageState } from "./blocks.ts";

/** The NAND of the board at the console. Looking takes none of the board's time. */
export class BoardFlash {
  readonly #bench: Bench;

  constructor(bench: Bench) {
    this.#bench = bench;
  }

  async devices(): Promise<(Geometry & { name: string; layout: string })[]> {
    const nands = (await this.#bench.machine?.parts.nand?.()) ?? [];
    return nands.map(({ spec: { pageSize, oobSize, pagesPerBlock }, blocks, device }) => ({
      name: device.name,
      layout: describeLayout(device.layout),
      pageSize,
      oobSize,
      blockPages: pagesPerBlock,
      blocks,
      pages: blocks * pagesPerBlock,
    }));
  }

  async blocks(device: number, first: number, count: number): Promise<Block[]> {
    return (await this.#nand(device)).blockMap(first, count);
  }

  async pages(device: number, block: number): Promise<BlockState[]> {
    const nand = await this.#nand(device);
    const { pagesPerBlock } = nand.spec;
    return Array.from({ length: pagesPerBlock }, (_, page) => pageState(nand.page(block * pagesPerBlock + page)));
  }

  async page(device: number, page: number): Promise<PageView> {
    return (await this.#nand(device)).page(page);
  }

  async flipBit(device: number, page: number, column: number, bit: number): Promise<void> {
    (await this.#nand(device)).flipBit(page, column, bit);
  }

  async markBad(device: number, block: number): Promise<void> {
    (await this.#nand(device)).markBad(block);
  }

  async #nand(device: number): Promise<Nand> {
    const nand = (await this.#bench.machine?.parts.nand?.())?.[device];
    if (!nand) throw new InputError(`the board has no nand${device}`);
    return nand;
  }
}
