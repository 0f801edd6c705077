import type { Word } from "@dryboot/ucmd-core";
import type { Unit } from "./sources.ts";

/** A place in a file. */
export interface Site {
  readonly file: string;
  readonly line: number;
}

/** How a number came to be written in hexadecimal. */
export interface HexOrigin extends Site {
  readonly by: string;
  /** It was counted up from wherever it stood. */
  readonly rising?: boolean;
  /** The most that it can be, if anything tells. */
  readonly most?: number;
}

/** What a variable may hold at some point of a script. */
export interface Value {
  /** The texts that it is known to take. Each stands in for what it does not know with `${name}` in `unknown` marks. */
  readonly texts: readonly string[];
  /** It may hold something else, too. */
  readonly open: boolean;
  readonly mayBeUnset: boolean;
  /** It may be in the environment, and not only in the shell. */
  readonly inEnvironment: boolean;
  readonly hex?: HexOrigin;
  /** The texts as they stand in a file, for `run`. */
  readonly units?: readonly Unit[];
}

export interface Load extends Site {
  readonly command: string;
  /** The later command that has set `$filesize`. */
  readonly overtaken?: Site & { readonly command: string };
  /** Nothing has looked at whether it failed. */
  readonly unchecked?: boolean;
}

/** All that may be so at one point of a script, over every path that leads there. */
export interface State {
  /** The variables that differ from `base`. */
  readonly variables: ReadonlyMap<string, Value>;
  readonly base: ReadonlyMap<string, Value>;
  /** By address. */
  readonly loads: ReadonlyMap<string, Load>;
  /** The files that `test -e` has found. */
  readonly present?: readonly string[];
  /** Something that lint cannot read may have defined any variable. */
  readonly imported: boolean;
}

const MAX_TEXTS = 8;
const UNKNOWN = "\x01";

export const UNSET: Value = { texts: [], open: true, mayBeUnset: true, inEnvironment: false };
export const SOMETHING: Value = { ...UNSET, mayBeUnset: false };

export const isKnown = (text: string): boolean => !text.includes(UNKNOWN);
export const unknown = (expression: string): string => `${UNKNOWN}${expression.replace(/\s/g, "_")}\x02`;
/** A text with its unknown parts as references again. */
export const spell = (text: string): string => text.replace(/\x01([^\x02]*)\x02/g, "$${$1}");

export const lookUp = ({ variables, base }: State, name: string): Value =>
  variables.get(name) ?? base.get(name) ?? UNSET;

export const assign = (state: State, name: string, value: Value): State => ({
  ...state,
  variables: new Map(state.variables).set(name, value),
});

/** A word with the variables that have one known value filled in. */
export function expand(state: State, { parts }: Word): string {
  const fill = (expression: string) => {
    const { texts, open, mayBeUnset } = lookUp(state, expression);
    return texts.length === 1 && !open && !mayBeUnset ? texts[0] : unknown(expression);
  };
  return parts.map((part) => (typeof part === "string" ? part : fill(part.expression))).join("");
}

/** The variable that a word consists of, such as `$n` or `"${n}"`. */
export function soleVariable(word: Word | undefined): string | undefined {
  const [part, more] = word?.parts ?? [];
  return typeof part === "object" && more === undefined ? part.expression : undefined;
}

const union = <T>(a: readonly T[] = [], b: readonly T[] = []) => [...new Set([...a, ...b])];

function joinValues(a: Value, b: Value): Value {
  if (a === b) return a;
  const texts = union(a.texts, b.texts);
  const wider = (a.hex?.most ?? Infinity) >= (b.hex?.most ?? Infinity) ? a.hex : b.hex;
  return {
    texts: texts.slice(0, MAX_TEXTS),
    open: a.open || b.open || texts.length > MAX_TEXTS,
    mayBeUnset: a.mayBeUnset || b.mayBeUnset,
    inEnvironment: a.inEnvironment || b.inEnvironment,
    hex: a.hex && b.hex ? wider : (a.hex ?? b.hex),
    units: union(a.units, b.units).slice(0, MAX_TEXTS),
  };
}

function joinTwo(a: State, b: State): State {
  if (a === b) return a;
  const names = a.variables === b.variables ? undefined : union([...a.variables.keys()], [...b.variables.keys()]);
  const loads = new Map(a.loads);
  for (const [address, load] of b.loads) {
    const other = loads.get(address);
    const chosen = other?.unchecked ? other : load;
    loads.set(address, { ...chosen, overtaken: load.overtaken ?? other?.overtaken });
  }
  return {
    variables: names ? new Map(names.map((name) => [name, joinValues(lookUp(a, name), lookUp(b, name))])) : a.variables,
    base: a.base,
    loads,
    present: a.present?.filter((file) => b.present?.includes(file)),
    imported: a.imported || b.imported,
  };
}

/** Where paths meet. A path that cannot be taken has no state. */
export function join(...states: (State | undefined)[]): State | undefined {
  const reached = states.filter((state) => state !== undefined);
  return reached.length > 0 ? reached.reduce(joinTwo) : undefined;
}

/** The states after a command, when it succeeds and when it fails. */
export interface Flow {
  readonly ok?: State;
  readonly failed?: State;
  /** The load whose status this is, and its address. */
  readonly load?: readonly [address: string, load: Load];
}

export const either = (state: State): Flow => ({ ok: state, failed: state });

/** The state after a command whose status nothing looks at. */
export function ignoreStatus({ ok, failed, load }: Flow): State | undefined {
  const state = join(ok, failed);
  if (!state || !ok || !load) return state;
  const [address, ignored] = load;
  return { ...state, loads: new Map(state.loads).set(address, { ...ignored, unchecked: true }) };
}
