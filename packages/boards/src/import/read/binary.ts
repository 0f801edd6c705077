import { toByteString } from "@dryboot/bytes";
import { DecompressError, detectCompression, loadDecompressor } from "@dryboot/compression";
import { architectureOf, type Facts, type Guesser, releaseIn, type StoreName } from "../facts.ts";
import { findCommands } from "./command-table.ts";
import { findTrees } from "./control-tree.ts";
import { findDefaultEnvironment } from "./default-environment.ts";

/** The most that is unpacked. */
export const LARGEST_BINARY = 64 << 20;

/** What each store prints when it reads or saves, in the order in which U-Boot tries them. */
const STORE_MESSAGES: readonly [StoreName, string][] = [
  ["EXT4", '** Unable to read "%s" from %s%d:%d **'],
  ["FAT", 'Unable to read "%s" from %s%d:%d...'],
  ["Flash", "Writing to Flash... "],
  ["MMC", "Writing to %sMMC(%d)"],
  ["NAND", "Erasing %s...\n"],
  ["SPIFlash", "Writing to SPI flash..."],
  ["UBI", "** Unable to read env from %s:%s **"],
];

/** The start of a gzip, LZMA, xz, LZ4 or zstd stream. */
const PACKED = /\x1f\x8b\x08[\0\x08]|\x5d\0\0[\0-\xff][\0-\x04]|\xfd7zXZ\0|\x04\x22\x4d\x18|\x28\xb5\x2f\xfd/g;
const MOST_STREAMS = 32;

/** The contents of a compressed stream, or nothing if it is none. */
export async function unpack(bytes: Uint8Array, limit = LARGEST_BINARY): Promise<Uint8Array | undefined> {
  const format = detectCompression(bytes);
  try {
    return format && (await loadDecompressor(format))(bytes, { limit });
  } catch (error) {
    if (error instanceof DecompressError) return undefined;
    throw error;
  }
}

/** A name in an ELF header, for a build whose environment does not say. */
function elfMachine(text: string): string | undefined {
  const machines: Record<number, string> = { 3: "x86", 8: "mips", 20: "powerpc", 40: "arm", 183: "arm", 243: "riscv" };
  return text.startsWith("\x7fELF") ? machines[text.charCodeAt(text[5] === "\x02" ? 19 : 18)] : undefined;
}

function readProgram(bytes: Uint8Array, text: string, guess: Guesser): Facts | undefined {
  const table = findCommands(bytes, text);
  const release = releaseIn(text);
  const defaults = table || release ? findDefaultEnvironment(bytes, text) : undefined;
  if (!table && !defaults) return undefined;
  const trees = findTrees(bytes, text);
  if (trees.length > 1) {
    const others = trees.slice(1).map(({ model }) => model);
    guess(
      "boot.controlTree",
      `The binary has trees for several boards. The first was taken, not ${others.join(", ")}.`,
    );
  }
  const stores = STORE_MESSAGES.filter(([, message]) => text.includes(message)).map(([name]) => name);
  if (stores.length > 1)
    guess("environment.store", `The binary can use ${stores.join(" or ")}, and tries them in that order.`);
  const [store = table && !table.commands.includes("saveenv") ? "nowhere" : undefined] = stores;
  return {
    ...table,
    release,
    defaults,
    architecture: architectureOf(defaults?.get("arch") ?? elfMachine(text), defaults?.get("cpu"), table?.wordBits),
    store: store === undefined ? undefined : { name: store },
    tree: trees[0],
  };
}

/** Reads U-Boot from any file that holds it, plain or compressed: a program, an image with its SPL, a dump of flash. */
export async function readBinary(bytes: Uint8Array, guess: Guesser): Promise<Facts | undefined> {
  const text = toByteString(bytes);
  // An SPL has an environment but no commands, and may be followed by the real thing, compressed.
  const plain = readProgram(bytes, text, guess);
  if (plain?.commands) return plain;
  for (const { index } of [...text.matchAll(PACKED)].slice(0, MOST_STREAMS)) {
    const inner = await unpack(bytes.subarray(index), 8 << 20);
    const facts = inner && readProgram(inner, toByteString(inner), guess);
    if (facts?.commands) return { ...facts, tree: facts.tree ?? findTrees(bytes, text)[0] };
  }
  return plain;
}
