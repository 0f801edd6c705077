import { architectureOf, type Bank, type Facts, type Guesser, releaseIn } from "../facts.ts";
import { logLines, typedCommand } from "./log-lines.ts";
import { readPrintenv } from "./printenv.ts";

/** The names in the output of `help`: a run of `name - text` lines, sorted, among which is `help` itself. */
function commandsIn(lines: readonly string[]): string[] | undefined {
  const names = lines.flatMap((line) => /^([\w?[.-]+?) *- \S/.exec(line)?.[1] ?? []);
  // `help NAME` prints one such line too, but no build lists so few.
  return names.includes("help") && names.length >= 8 ? [...new Set(names)].sort() : undefined;
}

function banksIn(text: string): Bank[] | undefined {
  const rows = [...text.matchAll(/^(?:-> start|memstart) *= (0x[\da-f]+)\s+(?:-> size|memsize) *= (0x[\da-f]+)/gim)];
  const banks = new Map(rows.map(([, base, size]) => [Number(base), Number(size)]));
  const used = [...banks].filter(([, size]) => size > 0).map(([base, size]) => ({ base, size }));
  return used.length > 0 ? used : undefined;
}

/** U-Boot's stack lies below all else that it owns, in a range that `bdinfo` lists as reserved since 2020. */
function ownRamIn(text: string): number | undefined {
  const row = (name: string) => Number(new RegExp(`^${name} *= (0x[\\da-f]+)`, "im").exec(text)?.[1]);
  const stack = row("sp start") || row("relocaddr");
  if (!stack) return undefined;
  const ranges = [...text.matchAll(/^ *reserved\[\d+\]\s+\[(0x[\da-f]+)-(0x[\da-f]+)\]/gim)];
  const starts = ranges.filter(([, from, to]) => Number(from) <= stack && stack <= Number(to));
  return starts.reduce((lowest, [, from]) => Math.min(lowest, Number(from)), stack);
}

/** A size as start-up messages print it. Old releases write MB for MiB. */
function sizeAfter(label: string, text: string): number | undefined {
  const [, number, unit = ""] = new RegExp(`${label} *(\\d+(?:\\.\\d)?) ([KMG])i?B`, "m").exec(text) ?? [];
  const size = Number(number) * 1024 ** ("KMG".indexOf(unit) + 1);
  return size > 0 ? Math.round(size / 0x10000) * 0x10000 : undefined;
}

/** The store that loaded, or else the first that was tried. */
function storeIn(text: string): string | undefined {
  const tried = text.split("Loading Environment from ").slice(1);
  const used = tried.find((rest) => /^.*(\n+.*){0,2}\bOK *$/m.exec(rest)?.index === 0) ?? tried[0];
  return /^\w+( Flash)?/.exec(used ?? "")?.[0].replace(" ", "");
}

const COMPILERS = { aarch64: "arm64", arm: "arm", riscv64: "riscv64", powerpc: "powerpc", mips: "mips" };

/** Reads a console's log: start-up messages, and the output of `version`, `bdinfo`, `printenv` and `help`. */
export function readLog(raw: string, guess: Guesser): Facts {
  const lines = logLines(raw);
  const text = lines.join("\n");
  const environment = readPrintenv(lines, guess);
  const variables = environment.printed ?? environment.defaults;
  const wordBits = Number(/^Build *= (32|64)-bit/m.exec(text)?.[1]) || undefined;
  const compiler = Object.entries(COMPILERS).find(([name]) => new RegExp(`^${name}\\w*-\\S+-gcc`, "m").test(text));
  const store = storeIn(text);
  const [, spiName] = /SF: Detected (\S+) with/.exec(text) ?? [];
  const spiSize = sizeAfter("SF: Detected .{0,100}? total", lines.join(""));
  return {
    ...environment,
    release: releaseIn(text),
    architecture: architectureOf(variables?.get("arch"), variables?.get("cpu"), wordBits) ?? compiler?.[1],
    ram: banksIn(text),
    ramSize: sizeAfter("^DRAM:", text),
    ownRamStart: ownRamIn(text),
    prompt: lines.map(typedCommand).find(Boolean)?.prompt,
    commands: commandsIn(lines),
    unsaved: store === "nowhere" || /using default environment/i.test(text) || undefined,
    store: store === undefined ? undefined : { name: store },
    model: /^Model: +(.*\S)/m.exec(text)?.[1],
    treeFromFirmware: /^devicetree *= board|devicetree: board/m.test(text) || undefined,
    nandSize: sizeAfter("^NAND:", text),
    spi: spiName && spiSize ? { name: spiName.toLowerCase(), size: spiSize } : undefined,
  };
}
