import { type ByteSource, InputError } from "@dryboot/bytes";
import {
  type BLOCK_STATES,
  type DecodeOptions,
  type DecodeReport,
  decodeDump,
  describeDetection,
  describeLayout,
  detectLayout,
  inspectPage,
  type PageView,
} from "@dryboot/nand-mtd/dump";
import { type LayoutOptions, type PageLayout, pageLayout } from "@dryboot/nand-mtd/ecc";
import { type Block, type BlockState, type Geometry, pageState } from "./blocks.ts";
import type { Doc } from "./setup.ts";
import { collect, openFile } from "./sources.ts";

/** A layout that the user knows. */
export interface KnownLayout {
  readonly pageSize: number;
  readonly oobSize: number;
  readonly blockPages: number;
  readonly scheme: string;
}

export interface DecodedDump extends Geometry {
  /** As lines of text, with the evidence if it was detected. */
  readonly layout: string;
  readonly scheme: string;
  readonly report: DecodeReport;
  /** A board with a chip that the dump fits. */
  readonly board: Doc;
}

const STATES: Record<keyof typeof BLOCK_STATES, BlockState> = {
  ".": "erased",
  o: "good",
  c: "corrected",
  "!": "limit",
  X: "lost",
  B: "bad",
};

/** The smallest chip that a board file allows. */
const LEAST = { size: 1 << 20, blocks: 8 };

function boardFor({ pageSize, oobSize, blockPages, blocks }: Geometry, ecc: string, eccOptions: LayoutOptions): Doc {
  const blockSize = pageSize * blockPages;
  const size = Math.max(LEAST.size, 2 ** Math.ceil(Math.log2(Math.max(LEAST.blocks, blocks) * blockSize)));
  const nand = JSON.stringify([{ size, pageSize, oobSize, blockSize, ecc, eccOptions, image: "raw" }]);
  return { name: "dump-board.yaml", text: `version: 1\nextends: generic-arm64\nnand: ${nand}\n` };
}

/** Tells progress in steps of one per cent. */
function throttled(onProgress: (share: number) => void): (done: number, total: number) => void {
  let told = 0;
  return (done, total) => {
    if (done / total < told + 0.01) return;
    told = done / total;
    onProgress(told);
  };
}

function layoutOf(source: ByteSource, known: KnownLayout | undefined) {
  if (known) {
    const layout = pageLayout(known, known.scheme);
    return { layout, options: {}, warnings: [], text: describeLayout(layout) };
  }
  const detection = detectLayout(source);
  if (!detection.found) throw new InputError(detection.reason, { file: source.name });
  return { ...detection, text: describeDetection(detection) };
}

/** A raw NAND dump, decoded as a stream. Only its map is kept; pages are read again when they are looked at. */
export class Dump {
  #open: { source: ByteSource; layout: PageLayout; report: DecodeReport } | undefined;

  async open(file: File, known: KnownLayout | undefined, onProgress: (share: number) => void): Promise<DecodedDump> {
    const source = openFile(file);
    const { layout, options, warnings, text } = layoutOf(source, known);
    const report = await decodeDump(source, layout, {
      blockPages: known?.blockPages,
      partial: true,
      onProgress: throttled(onProgress),
    });
    this.#open = { source, layout, report };
    const { pageSize, oobSize, scheme } = layout;
    const { blockPages, blockMap, pages } = report;
    const geometry = { pageSize, oobSize, blockPages, blocks: blockMap.length, pages };
    return {
      ...geometry,
      scheme,
      layout: text,
      report: { ...report, warnings: [...new Set([...warnings, ...report.warnings])] },
      board: boardFor(geometry, scheme, options),
    };
  }

  blocks(first: number, count: number): Block[] {
    const letters = [...this.#dump.report.blockMap.slice(first, first + count)];
    return letters.map((letter) => ({ state: STATES[letter as keyof typeof STATES] }));
  }

  pages(block: number): BlockState[] {
    const { blockPages, pages } = this.#dump.report;
    const length = Math.min(blockPages, pages - block * blockPages);
    return Array.from({ length }, (_, page) => pageState(this.page(block * blockPages + page)));
  }

  page(page: number): PageView {
    return inspectPage(this.#dump.source, this.#dump.layout, page);
  }

  /** The corrected data, without the OOB. */
  data(badBlocks: DecodeOptions["badBlocks"], onProgress: (share: number) => void): Promise<File> {
    const { source, layout, report } = this.#dump;
    const options = { badBlocks, blockPages: report.blockPages, partial: true, onProgress: throttled(onProgress) };
    const name = `${source.name?.replace(/\.\w+$/, "")}-data.bin`;
    return collect(name, (sink) => decodeDump(source, layout, { ...options, sink }));
  }

  get #dump() {
    if (!this.#open) throw new InputError("no dump is open");
    return this.#open;
  }
}
