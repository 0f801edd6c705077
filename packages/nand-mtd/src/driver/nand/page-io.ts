import { alignDown, alignUp } from "@dryboot/bytes";
import type { PageLayout } from "../../format/ecc/layout.ts";
import { PageEcc } from "../../format/ecc/page-ecc.ts";
import { BEYOND_REPAIR } from "../../format/ecc/step-code.ts";
import type { PagePort } from "./port.ts";

/** `place` puts OOB bytes where they are given, `auto` packs them into the free ones, and `raw` also skips the ECC. */
export type OobMode = "place" | "auto" | "raw";

/** Moves single pages through the ECC. The caller selects the chip. */
export class PageIo {
  readonly layout: PageLayout;
  readonly ecc: PageEcc;
  /** The page last read or written: data, then OOB. */
  readonly page: Uint8Array;
  readonly oob: Uint8Array;
  /** The OOB offsets that `auto` uses. */
  readonly freePositions: readonly number[];
  /** Whether part of a page is read and corrected alone. Software ECC does that on large pages. */
  readonly readsSubpages: boolean;
  readonly #step: Uint8Array;
  readonly #stepEcc: PageEcc;

  constructor(layout: PageLayout) {
    const { pageSize, oobSize, stepSize, scheme } = layout;
    this.layout = layout;
    this.ecc = new PageEcc(layout);
    this.page = new Uint8Array(pageSize + oobSize);
    this.oob = this.page.subarray(pageSize);
    this.freePositions = layout.free.flatMap(({ offset, length }) => Array.from({ length }, (_, i) => offset + i));
    this.readsSubpages = pageSize > 512 && /^(hamming|bch|omap-ham1-sw)/.test(scheme);
    const { eccBytes } = this.ecc;
    const eccPositions = Array.from({ length: eccBytes }, (_, i) => i);
    this.#step = new Uint8Array(stepSize + eccBytes);
    this.#stepEcc = new PageEcc({ ...layout, pageSize: stepSize, oobSize: eccBytes, eccPositions, zeroPositions: [] });
  }

  /** Reads a whole page into `page`. Returns the most flips in one step, or `BEYOND_REPAIR`. */
  read(port: PagePort, row: number, raw: boolean): number {
    port.read(row, 0, this.page);
    if (raw) return 0;
    const { maxFlips, lostSteps } = this.ecc.correct(this.page);
    return lostSteps > 0 ? BEYOND_REPAIR : maxFlips;
  }

  /** As `read`, but only these bytes of `page` need be right. */
  readPart(port: PagePort, row: number, column: number, length: number): number {
    const { pageSize, stepSize, eccPositions } = this.layout;
    if (!this.readsSubpages || length === pageSize) return this.read(port, row, false);
    const [start, end] = [alignDown(column, stepSize), alignUp(column + length, stepSize)];
    port.read(row, start, this.page.subarray(start, end));
    port.readMore(pageSize, this.oob);
    const { eccBytes } = this.ecc;
    let [most, lost] = [0, false];
    for (let at = start; at < end; at += stepSize) {
      const first = (at / stepSize) * eccBytes;
      this.#step.set(this.page.subarray(at, at + stepSize));
      for (let i = 0; i < eccBytes; i++) this.#step[stepSize + i] = this.oob[eccPositions[first + i] ?? 0] ?? 0;
      const { maxFlips, lostSteps } = this.#stepEcc.correct(this.#step);
      if (maxFlips > 0) this.page.set(this.#step.subarray(0, stepSize), at);
      most = Math.max(most, maxFlips);
      lost ||= lostSteps > 0;
    }
    return lost ? BEYOND_REPAIR : most;
  }

  /** Programs data at a column, with OOB bytes if there are any. Returns whether the chip reported success. */
  write(port: PagePort, row: number, column: number, data: Uint8Array, mode: OobMode, oob?: Uint8Array): boolean {
    this.page.fill(0xff).set(data, column);
    if (oob) this.fillOob(oob, mode);
    if (mode !== "raw") this.#encode(column, column + data.length);
    return port.program(row, column, this.page.subarray(column));
  }

  fillOob(bytes: Uint8Array, mode: OobMode): void {
    if (mode !== "auto") this.oob.set(bytes);
    else for (const [i, position] of this.freePositions.entries()) this.oob[position] = bytes[i] ?? 0xff;
  }

  /** Copies out the OOB that was last read, as far as it goes. */
  takeOob(target: Uint8Array, mode: OobMode): void {
    const bytes = mode === "auto" ? this.freePositions.map((position) => this.oob[position] ?? 0) : this.oob;
    target.set(bytes.slice(0, target.length));
  }

  /** Steps outside the range keep erased ECC bytes, so that they can be programmed later. */
  #encode(start: number, end: number): void {
    const { stepSize, eccPositions, zeroPositions } = this.layout;
    const { steps, eccBytes } = this.ecc;
    this.ecc.encode(this.page);
    for (let step = 0; step < steps; step++) {
      if (step * stepSize < end && (step + 1) * stepSize > start) continue;
      const padding = zeroPositions.length === steps ? zeroPositions.slice(step, step + 1) : [];
      for (const at of [...eccPositions.slice(step * eccBytes, (step + 1) * eccBytes), ...padding]) this.oob[at] = 0xff;
    }
  }
}
