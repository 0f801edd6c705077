import { encodeUtf8 } from "@dryboot/bytes";
import type { Architecture, BoardInfo, UbootVersion } from "@dryboot/ucmd-core";
import type * as z from "zod/mini";
import type { boardSchema } from "./schema.ts";

/** A board as data. `docs/boards.md` explains each key. */
export type BoardDescription = z.output<typeof boardSchema>;

const WORD_BITS: Record<Architecture, 32 | 64> = { sandbox: 64, arm: 32, arm64: 64, riscv64: 64, x86: 32, powerpc: 32 };

/** Unicode names and values as the byte strings that a board holds. */
export const encodeVariables = (variables: Readonly<Record<string, string>> = {}): Record<string, string> =>
  Object.fromEntries(Object.entries(variables).map(([name, value]) => [encodeUtf8(name), encodeUtf8(value)]));

/** Data with every text in it as a byte string. */
export const encodeTexts = <T extends object>(data: T): T => JSON.parse(encodeUtf8(JSON.stringify(data)));

/** What the shell needs to know of a board, with every default filled in. */
export function boardInfo(description: BoardDescription, version?: UbootVersion): BoardInfo {
  const { name, architecture, ram, reserved = 0, console = {}, environment = {} } = description;
  const [first = { base: 0, size: 0 }] = ram;
  return {
    name: encodeUtf8(name),
    version: version ?? description.uboot ?? "2026.07",
    architecture,
    wordBits: WORD_BITS[architecture],
    banks: ram,
    reserved: reserved > 0 ? [{ name: "U-Boot", address: first.base + first.size - reserved, size: reserved }] : [],
    loadAddress: description.loadAddress ?? first.base,
    maxArgs: console.maxArgs ?? 64,
    lineSize: console.lineSize ?? 1024,
    prompt: encodeUtf8(console.prompt ?? "=> "),
    environment: {
      size: environment.size ?? 0x20000,
      redundant: environment.redundant ?? false,
      overwrite: environment.overwrite ?? false,
      defaults: encodeVariables(environment.defaults),
    },
  };
}
