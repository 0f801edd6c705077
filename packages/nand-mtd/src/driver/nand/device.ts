import { isFilledWith } from "@dryboot/bytes";
import type { Report } from "@dryboot/register-bus";
import type { PageLayout } from "../../format/ecc/layout.ts";
import { pageLayout } from "../../format/ecc/schemes.ts";
import { BEYOND_REPAIR } from "../../format/ecc/step-code.ts";
import { Maker, markerRange } from "../../format/nand-id.ts";
import { Errno } from "../errno.ts";
import type { MtdDevice } from "../mtd-device.ts";
import { BadBlockTable, type BlockState, type TablePlace } from "./bad-block-table.ts";
import { diagnose } from "./diagnose.ts";
import type { IdentifiedNand } from "./identify.ts";
import { type OobMode, PageIo } from "./page-io.ts";
import { PagePort } from "./port.ts";

/** What a board decides between the two steps of a scan. */
export interface NandOptions {
  /** The default is `nand0`. */
  readonly name?: string;
  /** The default is Linux's software Hamming code. */
  readonly layout?: PageLayout;
  /** False for a controller that can only program whole pages. */
  readonly subpages?: boolean;
  /** Whether `nand erase clean` writes its markers. With U-Boot's generic driver it only says that it does. */
  readonly cleanMarkers?: boolean;
  readonly badBlockTable?: TablePlace;
  readonly node?: MtdDevice["node"];
  readonly report?: Report;
}

/** These makers may put a bad-block mark on the second page of a block. */
const SECOND_PAGE_MAKERS: readonly number[] = [Maker.samsung, Maker.hynix, Maker.toshiba, Maker.amd, Maker.macronix];

/** The NAND driver, once its scan is finished: pages through ECC, and bad blocks. `Mtd` checks ranges for it. */
export class NandDevice implements MtdDevice {
  readonly type = "nand";
  readonly name: string;
  readonly node: MtdDevice["node"];
  readonly identity: IdentifiedNand;
  readonly options: NandOptions;
  readonly size: number;
  readonly chipSize: number;
  readonly eraseSize: number;
  readonly writeSize: number;
  readonly oobSize: number;
  /** How many pages at the start of a block may carry its mark. */
  readonly markedPages: number;
  readonly #ports: readonly PagePort[];
  readonly #mark: Uint8Array;
  #io: PageIo;
  #tables: BadBlockTable[] | undefined;
  /** One finding serves a run of unreadable pages, since finding the cause is slow. */
  #lastLostBlock = Number.NEGATIVE_INFINITY;

  constructor(identity: IdentifiedNand, options: NandOptions = {}) {
    const { geometry, chips, clock, id } = identity;
    const [maker = 0] = id;
    this.name = options.name ?? "nand0";
    this.node = options.node;
    this.identity = identity;
    this.options = options;
    this.writeSize = geometry.pageSize;
    this.oobSize = geometry.oobSize;
    this.eraseSize = geometry.pageSize * geometry.pagesPerBlock;
    this.chipSize = this.eraseSize * geometry.blocks;
    this.size = this.chipSize * chips.length;
    this.markedPages =
      SECOND_PAGE_MAKERS.includes(maker) || (maker === Maker.micron && this.writeSize === 2048) ? 2 : 1;
    this.#ports = chips.map((pins) => new PagePort(pins, clock, geometry));
    this.#mark = new Uint8Array(markerRange(geometry).length);
    this.#io = new PageIo(options.layout ?? pageLayout(geometry, "hamming"));
  }

  get layout(): PageLayout {
    return this.#io.layout;
  }

  set layout(layout: PageLayout) {
    this.#io = new PageIo(layout);
    this.#lastLostBlock = Number.NEGATIVE_INFINITY;
  }

  get eccStrength(): number {
    return this.#io.ecc.strength;
  }

  /** The flips in one step at which a read returns `-EUCLEAN`. */
  get flipThreshold(): number {
    return Math.ceil((this.eccStrength * 3) / 4);
  }

  get freeOobSize(): number {
    return this.#io.freePositions.length;
  }

  get readsSubpages(): boolean {
    return this.#io.readsSubpages;
  }

  /** The least that can be programmed. */
  get subpageSize(): number {
    const { steps } = this.#io.ecc;
    const divides = (this.options.subpages ?? true) && this.eccStrength > 0 && steps <= 16;
    return this.writeSize / (divides ? Math.min(steps, 4) : 1);
  }

  /** Whether the bad blocks have been looked for. That waits until the first question about one. */
  get scanned(): boolean {
    return this.#tables !== undefined;
  }

  /** Runs `body` with the chip that holds an offset selected. `row` is the offset's page in that chip. */
  withChip<T>(offset: number, body: (port: PagePort, row: number) => T): T {
    const port = this.#ports[Math.floor(offset / this.chipSize)];
    if (!port) throw new RangeError(`offset ${offset} is outside ${this.name}`);
    return port.selected(() => body(port, Math.floor((offset % this.chipSize) / this.writeSize)));
  }

  /** Reads all of the range, even past a page that is beyond repair. */
  read(offset: number, target: Uint8Array): number {
    let result = 0;
    for (let done = 0; done < target.length; ) {
      const column = (offset + done) % this.writeSize;
      const length = Math.min(this.writeSize - column, target.length - done);
      const flips = this.withChip(offset + done, (port, row) => this.#io.readPart(port, row, column, length));
      target.set(this.#io.page.subarray(column, column + length), done);
      const judged = this.#judge(flips, offset + done - column);
      if (judged < 0 && result !== -Errno.EBADMSG) result = judged;
      done += length;
    }
    return result;
  }

  /** Reads the page that starts at an offset, with as much of its OOB as fits. */
  readPage(offset: number, data: Uint8Array, oob: Uint8Array, mode: OobMode): number {
    const flips = this.withChip(offset, (port, row) => this.#io.read(port, row, mode === "raw"));
    data.set(this.#io.page.subarray(0, this.writeSize));
    this.#io.takeOob(oob, mode);
    return this.#judge(flips, offset);
  }

  /** The most flips in one step of the page at an offset, or `-EBADMSG`. */
  countFlips(offset: number): number {
    const flips = this.withChip(offset, (port, row) => this.#io.read(port, row, false));
    return flips === BEYOND_REPAIR ? -Errno.EBADMSG : flips;
  }

  /** Reads the OOB of one page after another. */
  readOob(offset: number, target: Uint8Array): number {
    const { writeSize, oobSize } = this;
    if (target.length > Math.ceil((this.size - offset) / writeSize) * oobSize) {
      return -Errno.EINVAL;
    }
    for (let done = 0, at = offset; done < target.length; done += oobSize, at += writeSize) {
      this.withChip(at, (port, row) => port.read(row, writeSize, this.#io.oob));
      this.#io.takeOob(target.subarray(done), "raw");
    }
    return 0;
  }

  write(offset: number, data: Uint8Array): number {
    if (offset % this.subpageSize !== 0) return -Errno.EINVAL;
    if (!this.#isWritable(offset)) return -Errno.EIO;
    for (let done = 0; done < data.length; ) {
      const column = (offset + done) % this.writeSize;
      const part = data.subarray(done, done + this.writeSize - column);
      if (!this.withChip(offset + done, (port, row) => this.#io.write(port, row, column, part, "place"))) {
        return -Errno.EIO;
      }
      done += part.length;
    }
    return 0;
  }

  writePage(offset: number, data: Uint8Array, oob: Uint8Array, mode: OobMode): number {
    if (offset % this.writeSize !== 0) return -Errno.EINVAL;
    const done = this.withChip(
      offset,
      (port, row) => port.isWritable() && this.#io.write(port, row, 0, data, mode, oob),
    );
    return done ? 0 : -Errno.EIO;
  }

  /** Programs only the OOB, of one page. */
  writeOob(offset: number, bytes: Uint8Array, mode: OobMode): number {
    const io = this.#io;
    if (offset >= this.size || bytes.length > (mode === "auto" ? this.freeOobSize : this.oobSize)) return -Errno.EINVAL;
    return this.withChip(offset, (port, row) => {
      port.reset();
      if (!port.isWritable()) return -Errno.EROFS;
      io.oob.fill(0xff);
      io.fillOob(bytes, mode);
      return port.program(row, this.writeSize, io.oob) ? 0 : -Errno.EIO;
    });
  }

  /** Erases whole blocks, and stops at a bad one. */
  erase(offset: number, length: number): number {
    if (offset % this.eraseSize !== 0 || length % this.eraseSize !== 0) return -Errno.EINVAL;
    for (let at = offset; at < offset + length; at += this.eraseSize) {
      if (this.blockState(at) !== "good" || this.scrub(at) < 0) return -Errno.EIO;
    }
    return 0;
  }

  /** Erases a block even if it is bad, and its mark with it. */
  scrub(offset: number): number {
    return this.withChip(offset, (port, row) => port.isWritable() && port.erase(row)) ? 0 : -Errno.EIO;
  }

  blockState(offset: number): BlockState {
    return this.#tableOf(offset)?.state(this.#blockInChip(offset)) ?? "good";
  }

  /** Erases the block, if the offset is its start, then marks it on the flash and in the table. */
  markBad(offset: number): number {
    // U-Boot lets the very end of the device through its first check, and so scans before it refuses.
    if (offset <= this.size && this.blockState(offset) !== "good") return 0;
    if (offset >= this.size) return -Errno.EINVAL;
    this.erase(offset, this.eraseSize);
    const marker = markerRange(this.identity.geometry);
    const mark = new Uint8Array(marker.offset + marker.length).fill(0xff, 0, marker.offset);
    const results = Array.from({ length: this.markedPages }, (_, page) =>
      this.writeOob(offset + page * this.writeSize, mark, "place"),
    );
    results.push(this.#tableOf(offset)?.markWorn(this.#blockInChip(offset)) ?? 0);
    return results.find((result) => result < 0) ?? 0;
  }

  /** Asks the flash, not the table. */
  hasBadMark(offset: number): boolean {
    const column = this.writeSize + markerRange(this.identity.geometry).offset;
    return this.withChip(offset, (port, row) => {
      for (let page = 0; page < this.markedPages; page++) {
        port.read(row + page, column, this.#mark);
        if (!isFilledWith(this.#mark, 0xff)) return true;
      }
      return false;
    });
  }

  /** Makes the next question about a block scan the flash again. */
  forgetBadBlocks(): void {
    this.#tables = undefined;
  }

  #tableOf(offset: number): BadBlockTable | undefined {
    const { badBlockTable = "ram" } = this.options;
    this.#tables ??= this.#ports.map(
      (_, chip) => new BadBlockTable(this, chip * this.chipSize, this.identity.geometry.blocks, badBlockTable),
    );
    return this.#tables[Math.floor(offset / this.chipSize)];
  }

  #blockInChip(offset: number): number {
    return Math.floor((offset % this.chipSize) / this.eraseSize);
  }

  #isWritable(offset: number): boolean {
    return this.withChip(offset, (port) => port.isWritable());
  }

  #judge(flips: number, offset: number): number {
    if (flips !== BEYOND_REPAIR) return flips > 0 && flips >= this.flipThreshold ? -Errno.EUCLEAN : 0;
    const block = Math.floor(offset / this.eraseSize);
    const { report } = this.options;
    if (report && Math.abs(block - this.#lastLostBlock) > 2) {
      const page = new Uint8Array(this.writeSize + this.oobSize);
      this.withChip(offset, (port, row) => port.read(row, 0, page));
      report(diagnose(page, offset, this.identity.geometry, this.layout.scheme));
    }
    this.#lastLostBlock = block;
    return -Errno.EBADMSG;
  }
}
