import type { SpiNorPart } from "../model/spi/parts.ts";
import { BP_SHIFT, SR } from "../model/spi/protocol.ts";

const TOP_LEVEL = SR.BP >> BP_SHIFT;
const levelOf = (status: number) => (status & SR.BP) >> BP_SHIFT;

/**
 * The block-protect bits as U-Boot reads them: level 7 is the whole chip, and each level below is half of the one
 * above. That holds from 4 MiB up. A smaller chip protects more than U-Boot thinks, and says nothing.
 */
export class SpiProtection {
  readonly #size: number;
  readonly #fromBottom: boolean;

  constructor({ size, locks }: SpiNorPart) {
    this.#size = size;
    this.#fromBottom = locks === "top-or-bottom";
  }

  isUnlocked(status: number, offset: number, length: number): boolean {
    const { start, end } = this.#range(status);
    return length === 0 || offset >= end || offset + length <= start;
  }

  /** The status that adds a range to what is locked, or nothing if the result would not touch an end of the chip. */
  lock(status: number, offset: number, length: number): number | undefined {
    const [size, end] = [this.#size, offset + length];
    if (this.#isLocked(status, offset, length)) return status;
    const top = end <= size && this.#isLocked(status, end, size - end);
    if (!top && !(this.#fromBottom && this.#isLocked(status, 0, offset))) return undefined;
    // U-Boot rounds down, so a range that is no power of two is locked only in part.
    const level = this.#levelFor(Math.floor(Math.log2(top ? size - offset : end)));
    if (level < Math.max(1, levelOf(status)) || level > TOP_LEVEL) return undefined;
    return this.#withLevel(status, level, top) | SR.SRWD;
  }

  unlock(status: number, offset: number, length: number): number | undefined {
    const [size, end] = [this.#size, offset + length];
    if (this.isUnlocked(status, offset, length)) return status;
    const top = this.isUnlocked(status, 0, offset);
    if (end > size || (!top && !(this.#fromBottom && this.isUnlocked(status, end, size - end)))) return undefined;
    const left = top ? size - end : offset;
    if (left === 0) return this.#withLevel(status, 0, top) & ~SR.SRWD;
    const level = this.#levelFor(Math.ceil(Math.log2(left)));
    return level < 0 || level > levelOf(status) ? undefined : this.#withLevel(status, level, top);
  }

  #isLocked(status: number, offset: number, length: number): boolean {
    const { start, end } = this.#range(status);
    return length === 0 || (offset >= start && offset + length <= end);
  }

  #range(status: number): { start: number; end: number } {
    const length = levelOf(status) && this.#size / 2 ** (TOP_LEVEL - levelOf(status));
    const start = length === 0 || (this.#fromBottom && status & SR.TB) ? 0 : this.#size - length;
    return { start, end: start + length };
  }

  #levelFor(lengthBits: number): number {
    return TOP_LEVEL - (Math.log2(this.#size) - lengthBits);
  }

  #withLevel(status: number, level: number, top: boolean): number {
    return (status & ~(SR.BP | SR.TB)) | (level << BP_SHIFT) | (top ? 0 : SR.TB);
  }
}
