import { Board, builtinBoard } from "@dryboot/boards";
import { decodeUtf8, encodeUtf8 } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import { type Behaviour, ScriptedTerminal, versionDifferences } from "@dryboot/ucmd-core";
import { versionDifference } from "./rules.ts";
import { linesFrom, readSources, type Source, type Unit } from "./sources.ts";
import { SOMETHING, type State, type Value } from "./state.ts";
import { UBOOT_COMMANDS } from "./uboot-commands.ts";
import { type Surroundings, Walker } from "./walker.ts";

export interface LintFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface LintOptions {
  /** Gives the commands, the default variables and the version. The default is `generic-arm64`. */
  readonly board?: Board;
  /** Takes every command of mainline U-Boot for granted. This is the default when there is no board. */
  readonly anyCommand?: boolean;
}

/** What U-Boot, or distribution boot, has set by the time that a script runs. */
const PROVIDED = "devtype devnum distro_bootpart distro_bootpart_uuid prefix bootfstype fdtcontroladdr bootcount".split(
  " ",
);
/** Scripts that many boards have in their default environments, which are taken for granted along with commands. */
const CUSTOMARY = new Set(["findfdt", "finduuid", "loadfdt", "loadimage"]);
const ENTRY_POINTS = /^(preboot|bootcmd|altbootcmd|failbootcmd|menucmd|uenvcmd)$/;
/** Values that often start with a command's name, and are no scripts. */
const LISTS = /^(boot_targets|dfu_alt_info.*|bootargs.*|partitions|mtdparts|bootmenu_\d+)$/;

function looksLikeScript({ variable = "", text }: Unit, commands: ReadonlySet<string>): boolean {
  const [, first = ""] = /^\s*(\w+)(?:\.\w+)?[\s;]/.exec(text) ?? [];
  return (
    ENTRY_POINTS.test(variable) ||
    (!LISTS.test(variable) && (/^(if|for|while|until)$/.test(first) || commands.has(first)))
  );
}

function startState(board: Board, sources: readonly Source[]): State {
  const defaults = Object.entries(board.description.environment?.defaults ?? {}).map((entry) => entry.map(encodeUtf8));
  const given = [...defaults, ...Object.entries(board.options.variables ?? {})];
  const base = new Map<string, Value>(PROVIDED.map((name) => [name, SOMETHING]));
  const define = (units: readonly Unit[]) => {
    const [{ variable = "", text = "" } = {}] = units;
    // A name in capitals is the preprocessor's to fill in.
    const open = /\b(CONFIG|CFG)_\w|__stringify/.test(text);
    if (text === "") base.delete(variable);
    else
      base.set(variable, {
        texts: open ? [] : units.map((unit) => unit.text),
        open,
        mayBeUnset: false,
        inEnvironment: true,
        units,
      });
  };
  // What is wrong in the board's own variables is not told, as they have no file.
  for (const [name, text = ""] of given) define([linesFrom("", text, 1, name)]);
  for (const { units } of sources) {
    const byName = new Map<string | undefined, Unit[]>();
    for (const unit of units) byName.set(unit.variable, [...(byName.get(unit.variable) ?? []), unit]);
    for (const [name, variants] of byName) if (name !== undefined) define(variants);
  }
  return { variables: new Map(), base, loads: new Map(), imported: sources.some(({ includes }) => includes) };
}

/** `dryboot-ignore CODE` silences its line, or on a line of its own the next. `dryboot-ignore-file CODE` silences all. */
function silencer({ lines }: Source): (finding: Finding) => boolean {
  const silenced = new Set<string>();
  for (const [i, line] of lines.entries()) {
    const [, before = "", whole, codes] = /^(.*?)(?:#|\/\*)\s*dryboot-ignore(-file)?\b([\w\s,-]*)/.exec(line) ?? [];
    const place = whole ? "" : before.trim() ? i + 1 : i + 2;
    if (codes !== undefined) for (const code of codes.match(/[\w-]+/g) ?? [""]) silenced.add(`${place}:${code}`);
  }
  return ({ line, code }) => [`:${code}`, ":", `${line}:${code}`, `${line}:`].some((key) => silenced.has(key));
}

async function commandsOf(board: Board, anyCommand: boolean): Promise<Set<string>> {
  const { shell } = await board.fork().powerOn({ terminal: new ScriptedTerminal(() => {}) });
  const own = (await shell.commands.all()).map(({ name }) => name);
  return new Set(anyCommand ? [...UBOOT_COMMANDS, ...own] : own);
}

/** Finds faults in scripts and environments without running them. Variables of one file are known in the others. */
export async function lint(files: readonly LintFile[], options: LintOptions = {}): Promise<Finding[]> {
  const { board = new Board(builtinBoard("generic-arm64")), anyCommand = !options.board } = options;
  const sources = files.flatMap(({ name, bytes }) => readSources(name, bytes));
  const units = sources.flatMap((source) => source.units);
  const allText = units.map(({ text }) => text).join("\n");
  const names = (pattern: RegExp) =>
    new Set([...allText.matchAll(pattern)].flatMap(([, words = ""]) => words.split(/\s+/)));
  const [set, run] = [names(/\b(?:setenv|env set)\s+(?:-f\s+)?"?([\w.-]+)/g), names(/\brun((?:[ \t]+[\w.-]+)+)/g)];
  const version = board.options.uboot ?? board.description.uboot;
  const found = new Map<string, Finding>();
  const surroundings: Surroundings = {
    commands: await commandsOf(board, anyCommand),
    board: anyCommand ? undefined : board.description.name,
    has: (behaviour: Behaviour) => versionDifferences[behaviour].in.some((known) => known === version),
    defines: (name) => set.has(name) || (anyCommand && CUSTOMARY.has(name)),
    report: (finding, { file, line }) => {
      const key = [file, line, finding.code, finding.code === "unchecked-load" || finding.message].join("\0");
      if (file && !found.has(key)) found.set(key, { ...finding, message: decodeUtf8(finding.message), file, line });
    },
  };

  const walker = new Walker(surroundings);
  const state = startState(board, sources);
  const isScript = (unit: Unit) =>
    unit.variable === undefined || run.has(unit.variable) || looksLikeScript(unit, surroundings.commands);
  const enter = (unit: Unit, from: State) =>
    walker.visited.has(Walker.key(unit)) || !isScript(unit) || walker.walk(unit, from);
  // A variable is judged with what its callers have set. If none was followed, what they set is taken on trust.
  for (const unit of units)
    if (!run.has(unit.variable ?? " ") || ENTRY_POINTS.test(unit.variable ?? "")) enter(unit, state);
  const trusting = { ...state, base: new Map([...[...set].map((name) => [name, SOMETHING] as const), ...state.base]) };
  for (const unit of units) enter(unit, trusting);
  for (const unit of walker.defined.values()) enter(unit, trusting);

  return sources.flatMap((source) => {
    const silenced = silencer(source);
    const own = [...source.findings, ...[...found.values()].filter(({ file }) => file === source.file)];
    const told = own.filter((finding) => !silenced(finding)).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
    // While the version is open, a difference is a question about the board, and is asked once.
    const asked = new Set<string>();
    const repeats = ({ code, message }: Finding) =>
      !version && code === versionDifference.code && asked.size === asked.add(message).size;
    return told.filter((finding) => !repeats(finding));
  });
}
