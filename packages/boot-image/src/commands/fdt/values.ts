import { concatBytes, hex, hexOfBytes, readUint, toByteString } from "@dryboot/bytes";
import { BusError } from "@dryboot/register-bus";
import { type Shell, scanNumber } from "@dryboot/ucmd-core";
import { encodeCells, encodeValue } from "../../format/tree/values.ts";
import { refuse } from "../refusal.ts";

/** U-Boot reads a word that is not there without checking, and follows a null pointer. */
export const missingWord = (shell: Shell): never => shell.crash(new BusError(0, "read"));

/** The strings of a value, if U-Boot takes it for text. */
function asStrings(shell: Shell, value: Uint8Array): string[] | undefined {
  const text = toByteString(value);
  const printable = shell.has("strict-tree-strings")
    ? !/[^\0 -~\xa0-\xff]|^\0|\0\0/.test(text)
    : !/[^\0\t-\r -~\xa0-\xff]|\0\0/.test(text);
  return printable && text.endsWith("\0") ? text.slice(0, -1).split("\0") : undefined;
}

const cellsOf = (value: Uint8Array, order: "big" | "little" = "big") =>
  Array.from({ length: value.length / 4 }, (_, i) => hex(readUint(value, 4 * i, 4, order), 8));

/** A value as `fdt print` shows it. `address` is where it lies. */
export function formatValue(shell: Shell, value: Uint8Array, address: number): string {
  const strings = asStrings(shell, value);
  if (strings) return `"${strings.join('", "')}"`;
  if (value.length > (shell.env.getHex("fdt_max_dump") ?? Infinity)) {
    return `* 0x${hex(address, shell.board.wordBits / 4)} [0x${hex(value.length, 8)}]`;
  }
  return value.length % 4 === 0 ? `<0x${cellsOf(value).join(" 0x")}>` : `[${hexOfBytes(value, " ")}]`;
}

/** A value as `fdt get value` stores it, or nothing if the index is past its end. */
export function valueForVariable(shell: Shell, value: Uint8Array, index?: number): string | undefined {
  const strings = asStrings(shell, value);
  if (strings) return strings[index ?? 0];
  const whole = value.length % 4 === 0;
  const any = shell.has("fdt-get-any-value");
  if (value.length === 4 || (any && whole && index !== undefined)) {
    const cell = cellsOf(value)[value.length === 4 ? 0 : (index ?? 0)];
    return cell && `0x${cell.toUpperCase()}`;
  }
  if (any) return hexOfBytes(value);
  return whole && value.length <= 20
    ? cellsOf(value, shell.memory.bus.byteOrder).join("")
    : refuse("error: unprintable value\n");
}

/** Reads the numbers between brackets, which may span words. `read` gives one item's bytes and where it ends. */
function parseList(
  shell: Shell,
  words: readonly string[],
  close: string,
  read: (text: string, index: number) => [Uint8Array, number],
): Uint8Array {
  const items: Uint8Array[] = [];
  for (const [i, word] of words.entries()) {
    let rest = i === 0 ? word.slice(1) : word;
    for (;;) {
      // Bytes may have spaces before them; cells only after.
      if (close === "]") rest = rest.replace(/^ +(?!\])/, "");
      if (rest.startsWith(close)) return concatBytes(items);
      if (rest === "") break;
      const [bytes, end] = read(rest, items.length);
      items.push(bytes);
      rest = rest.slice(end).replace(/^ +/, "");
    }
  }
  return missingWord(shell);
}

/** The words of `fdt set`: `<cells>`, `[bytes]` or strings. A cell written `?` keeps what `old` has there. */
export function parseValue(shell: Shell, words: readonly string[], old: Uint8Array): Uint8Array {
  if (words[0]?.startsWith("<")) {
    return parseList(shell, words, ">", (text, index) => {
      if (text.startsWith("?")) return [encodeValue(readUint(old, 4 * index, 4, "big")), 1];
      const { value, end } = scanNumber(text, 0);
      return end > 0 ? [encodeCells(value, 1), end] : refuse(`Sorry, I could not convert "${text}"\n`);
    });
  }
  if (!words[0]?.startsWith("[")) return encodeValue(words);
  return parseList(shell, words, "]", (text) => {
    const { value, end } = scanNumber(text, 16);
    return end > 0 ? [Uint8Array.of(Number(value & 0xffn)), end] : refuse(`Unexpected character '${text[0]}'\n`);
  });
}
