import { alignDown } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";

export interface Range {
  readonly address: number;
  readonly size: number;
}

export const endOf = ({ address, size }: Range): number => address + size;
export const overlap = (a: Range, b: Range): number => Math.min(endOf(a), endOf(b)) - Math.max(a.address, b.address);

/** U-Boot's account of the RAM that a boot may use, known there as the LMB. */
export class FreeMemory {
  readonly #shell: Shell;
  /** Nothing may be put over these. */
  readonly #forbidden: Range[];
  readonly #taken: Range[] = [];

  constructor(shell: Shell) {
    this.#shell = shell;
    this.#forbidden = [...shell.board.reserved];
  }

  /** The end of the RAM that a kernel can reach as it starts. */
  get bootLimit(): number {
    const { env, board } = this.#shell;
    const [first, last] = [board.banks[0], board.banks.at(-1)];
    const size = env.getHex("bootm_mapsize") ?? env.getHex("bootm_size");
    if (size !== undefined) return (env.getHex("bootm_low") ?? first?.base ?? 0) + size;
    const own = board.reserved[0];
    return own ? endOf(own) : (last?.base ?? 0) + (last?.size ?? 0);
  }

  /** Takes a range. Returns false if this U-Boot checks, and the range is not free RAM. */
  claim(range: Range): boolean {
    this.#taken.push(range);
    if (!this.#shell.has("boot-knows-loads") || range.size === 0) return true;
    const inRam = this.#shell.board.banks.some(
      ({ base, size }) => range.address >= base && endOf(range) <= base + size,
    );
    return inRam && !this.#forbidden.some((other) => overlap(range, other) > 0);
  }

  /** Keeps a range that the tree reserves. Returns false if it is partly in use already. */
  forbid(range: Range): boolean {
    const clash = this.#used().find((other) => overlap(range, other) > 0);
    if (!clash) this.#forbidden.push(range);
    return !clash || (clash.address === range.address && clash.size === range.size);
  }

  /** Takes the highest free range that ends by `limit`. A limit of 0 is none. */
  allocate(size: number, alignment: number, limit = 0): number | undefined {
    const used = this.#used();
    for (const bank of this.#shell.board.banks.toSorted((a, b) => b.base - a.base)) {
      for (let top = Math.min(bank.base + bank.size, limit || Infinity); ; ) {
        const range = { address: alignDown(top - size, alignment), size };
        if (range.address < bank.base || range.address === 0) break;
        const obstacle = used.find((other) => overlap(range, other) > 0);
        if (!obstacle) {
          this.#taken.push(range);
          return range.address;
        }
        top = obstacle.address;
      }
    }
    return undefined;
  }

  #used(): Range[] {
    const { board, memory } = this.#shell;
    const spans = this.#shell.has("boot-knows-loads")
      ? board.banks.flatMap(({ base, size }) => memory.bus.spans(base, size))
      : [];
    const loads = spans.filter(({ load }) => load).map(({ start, end }) => ({ address: start, size: end - start }));
    return [...this.#forbidden, ...this.#taken, ...loads];
  }
}
