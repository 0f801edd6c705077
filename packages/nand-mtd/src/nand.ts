import { type ByteSource, InputError, isFilledWith } from "@dryboot/bytes";
import { Clock, type Report, Storage, type StorageOptions } from "@dryboot/register-bus";
import { NandDevice, type NandOptions } from "./driver/nand/device.ts";
import { identifyNand } from "./driver/nand/identify.ts";
import { inspectPage, type PageView } from "./dump/inspect.ts";
import { PageEcc } from "./format/ecc/page-ecc.ts";
import { type LayoutOptions, pageLayout } from "./format/ecc/schemes.ts";
import { markerRange } from "./format/nand-id.ts";
import { type ImageKind, rawImage } from "./image.ts";
import { NandCells, nandStorageOptions } from "./model/cells.ts";
import { NandChip } from "./model/chip.ts";
import { type NandSpec, totalBlocks } from "./model/spec.ts";

export interface NandSetup extends Omit<NandOptions, "layout"> {
  readonly spec: NandSpec;
  /** The name of a scheme. The default is `hamming`. */
  readonly ecc?: string;
  readonly eccOptions?: Omit<LayoutOptions, "interleave" | "covered">;
  /** The first contents. */
  readonly image?: ByteSource;
  readonly imageKind?: ImageKind;
  readonly clock?: Clock;
  readonly report?: Report;
  /** Supplies the storage, for a board that keeps it through a power cut. */
  readonly storage?: (options: () => Omit<StorageOptions, "name">) => Storage;
}

export interface BlockHealth {
  /**
   * The first that applies. `bad` is marked bad; `worn` is not, but would fail its next erase or program; `lost` has
   * a page beyond repair; `corrected` has flipped bits; `good` holds data.
   */
  readonly state: "bad" | "worn" | "lost" | "corrected" | "good" | "erased";
  readonly erases: number;
  /** Flipped bits that the ECC corrects. */
  readonly corrected: number;
  readonly lostPages: number;
}

/** A NAND device with its chips and its driver. Its own methods reach in from outside: they take no time, and no power cut. */
export class Nand {
  readonly spec: NandSpec;
  readonly chips: readonly NandChip[];
  readonly device: NandDevice;
  /** Erase blocks, across all chips. */
  readonly blocks: number;
  readonly #cells: NandCells;

  /** Throws an `InputError` if the ECC or the image does not fit, or the driver does not find the chip that was described. */
  constructor(setup: NandSetup) {
    const { spec, ecc = "hamming", image, clock = new Clock(), report, name = "nand0" } = setup;
    const { storage = (options) => new Storage({ ...options(), name }) } = setup;
    const layout = pageLayout(spec, ecc, setup.eccOptions);
    const { offset: mark, length } = markerRange(spec);
    if (
      (setup.badBlockTable ?? "ram") === "ram" &&
      layout.eccPositions.some((at) => at >= mark && at < mark + length)
    ) {
      throw new InputError(
        `${name}: ${ecc} lies over the bad-block marker at OOB byte ${mark}, so written blocks would pass for bad; move it with eccOptions.eccOffset, or keep the bad-block table on flash`,
      );
    }
    const options = () => nandStorageOptions(spec, image && rawImage(image, spec, layout, setup.imageKind));
    this.spec = spec;
    this.blocks = totalBlocks(spec);
    this.#cells = new NandCells(spec, storage(options));
    this.chips = Array.from(
      { length: spec.chips ?? 1 },
      (_, index) => new NandChip(this.#cells, { clock, index, report }),
    );
    const identity = identifyNand(this.chips, clock);
    const keys = ["pageSize", "oobSize", "pagesPerBlock", "blocks"] as const;
    if (!identity || keys.some((key) => identity.geometry[key] !== spec[key])) {
      throw new InputError(
        `${name}: its ID bytes do not stand for its geometry; give it an ONFI parameter page, or another ID`,
      );
    }
    this.device = new NandDevice(identity, { ...setup, layout });
  }

  /** Puts a bad-block mark on a block. The driver finds it at once, unless it keeps its table on flash. */
  markBad(block: number): void {
    this.#check("block", block, this.blocks);
    this.#cells.markBad(block);
    this.device.forgetBadBlocks();
  }

  /** Inverts one cell until its block is erased. Columns past the page's data are its OOB. */
  flipBit(page: number, column: number, bit: number): void {
    this.#check("page", page, this.blocks * this.spec.pagesPerBlock);
    this.#check("column", column, this.#cells.rawPageSize);
    this.#check("bit", bit, 8);
    this.#cells.flipBit(page, column, bit);
  }

  /** A page's bytes, what each is for, and what the ECC makes of them. */
  page(page: number): PageView {
    this.#check("page", page, this.blocks * this.spec.pagesPerBlock);
    const source = {
      size: this.#cells.rawPageSize,
      readInto: (column: number, target: Uint8Array) => this.#cells.read(page, column, target),
    };
    return inspectPage(source, this.device.layout, 0);
  }

  /** Reads every page of some blocks, by default all. */
  blockMap(first = 0, count = this.blocks - first): BlockHealth[] {
    this.#check("block", first, this.blocks);
    const ecc = new PageEcc(this.device.layout);
    return Array.from({ length: Math.min(count, this.blocks - first) }, (_, i) => this.#health(first + i, ecc));
  }

  #health(block: number, ecc: PageEcc): BlockHealth {
    const cells = this.#cells;
    const { pagesPerBlock } = this.spec;
    const erases = cells.eraseCount(block);
    if (cells.isMarked(block, this.device.markedPages)) return { state: "bad", erases, corrected: 0, lostPages: 0 };
    const bytes = new Uint8Array(cells.rawPageSize);
    let [corrected, lostPages, used, worn] = [0, 0, false, cells.faults.eraseFails(block, erases)];
    for (let page = block * pagesPerBlock; page < (block + 1) * pagesPerBlock; page++) {
      worn ||= cells.faults.programFails(page, erases);
      cells.read(page, 0, bytes);
      if (isFilledWith(bytes, 0xff)) continue;
      const correction = ecc.correct(bytes);
      used = true;
      corrected += correction.corrected;
      if (correction.lostSteps > 0) lostPages++;
    }
    const state = worn ? "worn" : lostPages ? "lost" : corrected ? "corrected" : used ? "good" : "erased";
    return { state, erases, corrected, lostPages };
  }

  #check(what: string, value: number, count: number): void {
    if (Number.isInteger(value) && value >= 0 && value < count) return;
    throw new InputError(`${this.device.name} has no ${what} ${value}; they run from 0 to ${count - 1}`);
  }
}
