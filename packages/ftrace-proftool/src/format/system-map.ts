import { decodeTextFile, hex, InputError, printable } from "@dryboot/bytes";

export interface MapSymbol {
  readonly address: bigint;
  /** Control characters are spelt out, so a name is safe on a terminal. */
  readonly name: string;
}

const SYMBOL = /^\s*(?:0x)?([\da-f]{1,16})\s+(\S)(?:\s+(\S+)|\s*$)/i;
/** A blank line, or a symbol that `nm` lists with no address. */
const NO_SYMBOL = /^\s*$|^\s+[Uwv]\s/;

/** The functions of a System.map, or of `nm`'s output, in the order of their addresses. */
export function parseSystemMap(bytes: Uint8Array, file?: string): MapSymbol[] {
  const symbols: MapSymbol[] = [];
  let [sorted, last] = [true, 0n];
  printable(decodeTextFile(bytes, file).text)
    .split("\n")
    .forEach((line, index) => {
      const match = SYMBOL.exec(line);
      if (!match && !NO_SYMBOL.test(line)) {
        throw new InputError("expected an address, a type and a name, as in a System.map", { file, line: index + 1 });
      }
      if (!match?.[3] || !"TtWw".includes(match[2] ?? "?")) return;
      const address = BigInt(`0x${match[1]}`);
      sorted &&= address >= last;
      last = address;
      symbols.push({ address, name: match[3] });
    });
  if (symbols.length === 0) throw new InputError("this map lists no functions", { file });
  return sorted ? symbols : symbols.sort((a, b) => Number(a.address - b.address));
}

export const formatSystemMap = (symbols: readonly MapSymbol[]): string =>
  symbols.map(({ address, name }) => `${hex(address, 16)} T ${name}\n`).join("");
