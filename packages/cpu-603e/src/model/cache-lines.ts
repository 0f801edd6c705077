import { CACHE_LINES, LINE_SIZE } from "./layout.ts";

const [SETS, WAYS] = [128, 4];

export type CacheLinesState = { address: number; bytes: Uint8Array }[];

/**
 * The data cache lines that `dcbz` made where there is no RAM: firmware keeps its first stack in them. Lines over RAM
 * are not modelled, which is as if the cache were always coherent.
 */
export class CacheLines {
  readonly #bytes: Uint8Array;
  /** Where each line's bytes are, by physical address, oldest first. */
  readonly #lines = new Map<number, number>();

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** The offset of a physical address's byte, if a line holds it. */
  find(physical: number): number | undefined {
    const line = this.#lines.get(physical & -LINE_SIZE);
    return line === undefined ? undefined : line + (physical & (LINE_SIZE - 1));
  }

  /** Makes a line, in place of the oldest of its set if that is full. */
  allocate(line: number): number {
    const first = CACHE_LINES + ((line >>> 5) % SETS) * WAYS * LINE_SIZE;
    const rivals = [...this.#lines].filter(([, offset]) => offset >= first && offset < first + WAYS * LINE_SIZE);
    const [oldest] = rivals.splice(0, rivals.length === WAYS ? 1 : 0);
    if (oldest) this.#lines.delete(oldest[0]);
    let offset = first;
    while (rivals.some(([, taken]) => taken === offset)) offset += LINE_SIZE;
    this.#lines.set(line, offset);
    return offset;
  }

  invalidate(physical: number): void {
    this.#lines.delete(physical & -LINE_SIZE);
  }

  saveState(): CacheLinesState {
    return [...this.#lines].map(([address, at]) => ({ address, bytes: this.#bytes.slice(at, at + LINE_SIZE) }));
  }

  restoreState(lines: CacheLinesState): void {
    this.#lines.clear();
    for (const { address, bytes } of lines) this.#bytes.set(bytes, this.allocate(address));
  }
}
