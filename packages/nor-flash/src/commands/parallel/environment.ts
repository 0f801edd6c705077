import { decodeEnvironment, type EnvironmentStore, type Shell } from "@dryboot/ucmd-core";
import type { FlashBank } from "../../driver/flash-bank.ts";
import { asActive, type EnvironmentPlace, FLAG, noteRest, offsetsOf } from "../environment-sector.ts";
import { eraseRange, protectRange, writeRange } from "./operations.ts";

/** One copy of the environment, and the rest of its last sector. */
class Area {
  readonly #shell: Shell;
  readonly #bank: FlashBank;
  readonly #first: number;
  readonly #last: number;

  constructor(shell: Shell, bank: FlashBank, offset: number) {
    const sector = bank.sectorsIn(offset, shell.env.layout.size).at(-1) ?? { offset, size: 0 };
    this.#shell = shell;
    this.#bank = bank;
    this.#first = bank.base + offset;
    this.#last = bank.base + sector.offset + sector.size - 1;
  }

  protect(on: boolean): boolean {
    return protectRange(this.#shell, [this.#bank], this.#first, this.#last, on);
  }

  write(offset: number, data: Uint8Array): boolean {
    return writeRange(this.#shell, [this.#bank], this.#first + offset, data.length, () => data);
  }

  setFlag(flag: number): boolean {
    return this.write(FLAG.offset, Uint8Array.of(flag));
  }

  replace(image: Uint8Array, old: Area | undefined): boolean {
    const shell = this.#shell;
    const rest = new Uint8Array(this.#last + 1 - this.#first - image.length);
    this.#bank.read(this.#first - this.#bank.base + image.length, rest);
    noteRest(shell, rest, this.#first + image.length);
    shell.print("Erasing Flash...");
    if (!eraseRange(shell, [this.#bank], this.#first, this.#last)) return false;
    shell.print("Writing to Flash... ");
    return this.write(0, image) && (old?.setFlag(FLAG.obsolete) ?? true) && this.write(image.length, rest);
  }
}

/** The environment in the parallel chip of a bank. */
export function flashEnvironment(getBank: () => FlashBank, place: EnvironmentPlace): EnvironmentStore {
  const offsets = offsetsOf(place);
  const read = (offset: number, length: number) => {
    const bytes = new Uint8Array(Math.min(length, getBank().size - offset));
    getBank().read(offset, bytes);
    return bytes;
  };
  const areas = (shell: Shell) => offsets.map((offset) => new Area(shell, getBank(), offset));

  /** A save that was cut short can leave two active copies. The first wins, and the second is struck out. */
  function settle(shell: Shell, [first, second]: Uint8Array[]): void {
    const isActive = (image?: Uint8Array) =>
      image?.[FLAG.offset] === FLAG.active && decodeEnvironment(image, shell.env.layout) !== undefined;
    if (!isActive(first) || !isActive(second)) return;
    const [, spare] = areas(shell);
    spare?.protect(false);
    spare?.setFlag(FLAG.obsolete);
    spare?.protect(true);
    shell.print("*** Warning - some problems detected reading environment; recovered successfully\n\n");
  }

  return {
    name: "Flash",
    async read(shell) {
      const copies = offsets.map((offset) => read(offset, shell.env.layout.size));
      settle(shell, copies);
      return copies;
    },
    peek: async (_, length) => read(place.offset, length),
    async write(shell, copy, image) {
      const all = copy === 0 ? areas(shell).reverse() : areas(shell);
      const [target, old] = all.toReversed();
      const saved = all.every((area) => area.protect(false)) && target?.replace(old ? asActive(image) : image, old);
      if (saved) shell.print("done\n");
      for (const area of saved ? all.toReversed() : all) area.protect(true);
      return saved ? 0 : 1;
    },
  };
}
