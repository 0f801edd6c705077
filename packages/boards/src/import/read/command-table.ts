import { type ByteOrder, readCString, viewOf } from "@dryboot/bytes";

export interface CommandList {
  readonly commands: string[];
  /** CONFIG_SYS_MAXARGS, which `help` takes. */
  readonly maxArgs: number;
  readonly wordBits: 32 | 64;
  readonly byteOrder: ByteOrder;
}

/** The one-line usage of `help`, since 2009 and before. */
const HELP_USAGE = /(?:print command description\/usage|print online help)\0/g;
const NAME = /^[\w?[.-]{1,32}$/;
const USAGE = /^[\t\n\x20-\x7e]*$/;
const LAYOUTS = [
  [4, "little"],
  [8, "little"],
  [4, "big"],
] as const;

/**
 * A binary as the table of commands sees it. An entry is a pointer to the name, an int that limits the arguments,
 * then whether it repeats, its function and a pointer to its usage. Options add up to two more pointers.
 */
class Table {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #little: boolean;
  readonly word: 4 | 8;
  /** What a pointer has more than the offset in the file, in 32 bits. */
  bias = 0;

  constructor(bytes: Uint8Array, word: 4 | 8, order: ByteOrder) {
    [this.#bytes, this.#view, this.#little, this.word] = [bytes, viewOf(bytes), order === "little", word];
  }

  /** The low half is enough of a wide pointer. */
  int(at: number): number {
    return at >= 0 && at + 4 <= this.#bytes.length ? this.#view.getUint32(at, this.#little) : 0;
  }

  textAt(at: number): string | undefined {
    const offset = (this.int(at) - this.bias) >>> 0;
    return this.int(at) !== 0 && offset < this.#bytes.length ? readCString(this.#bytes, offset, 256) : undefined;
  }

  /** The name of the entry at an offset, if there is one. */
  entry(at: number, usage: number): string | undefined {
    const [name = "", about] = [this.textAt(at), this.textAt(at + usage)];
    const described = about === undefined ? this.int(at + usage) === 0 : USAGE.test(about);
    const runs = this.int(at + usage - this.word) !== 0;
    return NAME.test(name) && this.int(at + this.word) <= 4096 && described && runs ? name : undefined;
  }

  /** The names of an entry and of all its neighbours. */
  around(at: number, usage: number, size: number): string[] {
    let first = at;
    while (this.entry(first - size, usage)) first -= size;
    const names: string[] = [];
    for (let name = this.entry(first, usage); name; name = this.entry(first + names.length * size, usage))
      names.push(name);
    // The list of drivers follows. Its first may look like a command, but has no usage.
    while (names.length > 0 && !this.textAt(first + (names.length - 1) * size + usage)) names.pop();
    return names;
  }
}

/** Finds the entry of `help` by the distance between its two strings, which needs no symbols and no load address. */
export function findCommands(bytes: Uint8Array, text: string): CommandList | undefined {
  for (const { index: usageText } of [...text.matchAll(HELP_USAGE)].slice(0, 4)) {
    const [from, to] = [Math.max(0, usageText - (4 << 20)), Math.min(bytes.length, usageText + (4 << 20))];
    const nameTexts = [...text.slice(from, to).matchAll(/help\0/g)].map(({ index }) => from + index);
    const distances = new Set(nameTexts.map((nameText) => (usageText - nameText) | 0));
    for (const [word, order] of LAYOUTS) {
      const table = new Table(bytes, word, order);
      // Until 2019 "repeats" was an int, which shares a wide word with the limit.
      for (const usage of word === 8 ? [32, 24] : [16]) {
        // A header before the program, such as MLO's, need not keep its words aligned by more than 4.
        for (let at = from & ~3; at < to; at += 4) {
          if (!distances.has((table.int(at + usage) - table.int(at)) | 0)) continue;
          table.bias = table.int(at + usage) - usageText;
          const lists = [1, 2, 3].map((more) => table.around(at, usage, usage + more * word));
          const [names = []] = lists.sort((a, b) => b.length - a.length);
          if (names.length < 4 || !names.includes("version")) continue;
          return {
            commands: [...new Set(names)].sort(),
            maxArgs: table.int(at + word),
            wordBits: word === 8 ? 64 : 32,
            byteOrder: order,
          };
        }
      }
    }
  }
  return undefined;
}
