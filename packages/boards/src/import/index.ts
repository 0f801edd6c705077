import { InputError, printable } from "@dryboot/bytes";
import { type Architecture, architectures, type UbootVersion, ubootVersions } from "@dryboot/ucmd-core";
import type { BoardDescription } from "../description.ts";
import { formatBoard, parseBoard } from "../file.ts";
import { describeBoot, describeBootCount } from "./describe/boot.ts";
import { describeCommands } from "./describe/commands.ts";
import { describeMedia } from "./describe/media.ts";
import { describeMemory, type GivenRam } from "./describe/memory.ts";
import { describeStore } from "./describe/store.ts";
import { describeVariables, withStandIns } from "./describe/variables.ts";
import type { Facts, Guess, Guesser, Variables } from "./facts.ts";
import { type ImportFile, readFacts } from "./read/index.ts";

export type { GivenRam, Guess, ImportFile };

export interface ImportOptions {
  /** By default, the build's own name for the board. */
  readonly name?: string;
  /** In place of what the files say or suggest. */
  readonly architecture?: Architecture;
  readonly ram?: readonly GivenRam[];
  /** Commands that do nothing but return a status. */
  readonly stubs?: Readonly<Record<string, number>>;
}

export interface ImportedBoard {
  readonly board: BoardDescription;
  readonly guesses: readonly Guess[];
  /** The board file, with the guesses as comments. */
  readonly text: string;
}

function chooseArchitecture({ architecture, wordBits, byteOrder, commands }: Facts, guess: Guesser): Architecture {
  const known = architectures.find((name) => name === architecture);
  if (known) return known;
  if (architecture !== undefined) {
    const advice = `To run its scripts all the same, choose one of ${architectures.join(", ")} with --architecture`;
    throw new InputError(`this U-Boot is for ${printable(architecture)}, which is not modelled. ${advice}`);
  }
  const narrow = wordBits === 32 || (commands?.includes("bootz") && !commands.includes("booti"));
  const likely = byteOrder === "big" ? "powerpc" : narrow ? "arm" : "arm64";
  guess("architecture", `No file names it, so ${likely} is a guess. Give --architecture.`);
  return likely;
}

function chooseVersion({ release }: Facts, guess: Guesser): UbootVersion {
  const months = (version: string) => Number.parseInt(version, 10) * 12 + Number(version.split(".")[1]);
  const distance = (version: string) => (release ? Math.abs(months(version) - months(release)) : 0);
  const [nearest = ubootVersions[0]] = ubootVersions.toSorted((a, b) => distance(a) - distance(b));
  if (nearest !== release) {
    const why = release ? `${release} is not modelled, and ${nearest} is the nearest` : `No file names the release`;
    guess("uboot", `${why}. \`dryboot run --compare ${ubootVersions.toSorted().join()}\` shows whether that matters.`);
  }
  return nearest;
}

function chooseName({ config, tree }: Facts, variables: Variables): string {
  const file = config?.text("DEFAULT_DEVICE_TREE")?.replace(/.*\//, "");
  const name = tree?.compatible[0]?.replace(/.*,/, "") ?? file ?? variables.get("board_name") ?? variables.get("board");
  return name?.replace(/[^\w.+-]+/g, "-") ?? "imported";
}

function describeConsole({ prompt, maxArgs, config }: Facts, guess: Guesser): BoardDescription["console"] {
  if (maxArgs === undefined) guess("console.maxArgs", "A command may have 64 words here. Many builds allow only 16.");
  if (config?.flag("HUSH_PARSER") === false || config?.has("HUSH_MODERN_PARSER"))
    guess("console", "This build does not use the classic hush shell, the only one that dryboot has.");
  return { prompt, maxArgs, lineSize: config?.number("SYS_CBSIZE") };
}

const asRecord = (variables: Variables) =>
  variables.size > 0 ? Object.fromEntries([...variables].sort(([a], [b]) => (a < b ? -1 : 1))) : undefined;

/** Puts a description through the reader of board files, so that what is written can be read. */
function checked(board: BoardDescription): BoardDescription {
  try {
    return parseBoard(new TextEncoder().encode(formatBoard(board)), "imported.yaml");
  } catch (error) {
    throw error instanceof InputError ? new InputError(`the files describe no usable board: ${error.reason}`) : error;
  }
}

/** Describes a board from any of its U-Boot binary, `.config`, serial log and fw_env.config. */
export async function importBoard(files: readonly ImportFile[], options: ImportOptions = {}): Promise<ImportedBoard> {
  const guesses: Guess[] = [];
  const guess: Guesser = (key, message) => guesses.push({ key, message: printable(message).replaceAll("\n", " ") });
  const read = await readFacts(files, guess);
  const architecture = options.architecture ?? chooseArchitecture(read, guess);
  const facts = { ...read, architecture };
  const uboot = chooseVersion(facts, guess);
  const { defaults: known, setAtStart } = describeVariables(facts, guess);
  const memory = describeMemory(facts, known, options.ram ?? [], guess);
  const defaults = withStandIns(facts, known, memory.ram[0]?.base ?? 0, guess);
  const variables = new Map([...defaults, ...setAtStart]);
  const name = options.name ?? chooseName(facts, variables);
  const stored = describeStore(facts, [...defaults].join().length + 1, guess);
  const has = (command: string) => facts.commands?.includes(command) ?? true;
  const hardware = {
    name,
    about: `Imported from ${files.map((file) => file.name.replace(/.*[\\/]/, "")).join(", ")}`,
    architecture,
    uboot,
    ...memory,
    console: describeConsole(facts, guess),
    bootCount: describeBootCount(facts, variables, guess),
    boot: describeBoot(facts, variables, name, guess),
    ...describeMedia({ facts, variables, store: stored.store, ram: memory.ram, guess, has }),
  };
  const environment = {
    ...stored,
    overwrite: facts.config?.has("ENV_OVERWRITE") || undefined,
    setAtStart: asRecord(setAtStart),
    defaults: asRecord(defaults),
  };
  const bare = checked({ ...hardware, environment });
  const commands = await describeCommands(facts, bare, variables, options.stubs ?? {}, guess);
  const board = { ...hardware, commands, environment };
  const notes = guesses.map(({ key, message }) => `#   ${key}: ${message}\n`).join("");
  return {
    board: checked(board),
    guesses,
    text: (notes && `# Guessed, and so to be checked:\n${notes}\n`) + formatBoard(board),
  };
}
