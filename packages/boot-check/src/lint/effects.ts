import { hex } from "@dryboot/bytes";
import { parseHex } from "@dryboot/ucmd-core";
import { type Call, literal } from "./call.ts";
import { BOOTS } from "./checks/loads.ts";
import { linesFrom } from "./sources.ts";
import {
  assign,
  either,
  type Flow,
  type HexOrigin,
  isKnown,
  lookUp,
  SOMETHING,
  type State,
  soleVariable,
  spell,
  UNSET,
  type Value,
} from "./state.ts";

const MAX_TEXT = 0x4000;

/** A variable set to some text, which may be a copy of another one. */
export function textValue(
  { state, site, words }: Pick<Call, "state" | "site" | "words">,
  name: string,
  text: string,
): Value {
  const copied = words.length === 2 ? soleVariable(words[1]) : undefined;
  if (copied) return { ...lookUp(state, copied), inEnvironment: true };
  if (text === "") return { ...UNSET, open: false };
  if (text.length > MAX_TEXT) return { ...SOMETHING, inEnvironment: true };
  const units = [linesFrom(site.file, spell(text), site.line, name)];
  return { texts: [text], open: false, mayBeUnset: false, inEnvironment: true, units };
}

function setenv(call: Call): Flow {
  const forced = call.args[0] === "-f" ? 1 : 0;
  const [name = "", ...rest] = call.args.slice(forced);
  if (!isKnown(name)) return { ok: { ...call.state, imported: true } };
  return {
    ok: assign(call.state, name, textValue({ ...call, words: call.words.slice(forced) }, name, rest.join(" "))),
  };
}

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => (a >= b ? a - b : Infinity),
  "*": (a, b) => a * b,
  "/": (a, b) => Math.floor(a / b),
  "%": (_, b) => b - 1,
  "&": (a, b) => Math.min(a, b),
  "|": (a, b) => a + b,
  "^": (a, b) => a + b,
};

/** The largest value that an operand is known to take. */
function largest({ state, words, args }: Call, index: number): number | undefined {
  const name = soleVariable(words[index]);
  const { texts, hex: origin } = name ? lookUp(state, name) : { texts: args.slice(index, index + 1), hex: undefined };
  if (origin) return origin.most;
  const numbers = texts.filter((text) => /^(0x)?[\da-f]+$/i.test(text)).map((text) => Number(parseHex(text)));
  return numbers.length > 0 ? Math.max(...numbers) : undefined;
}

function setexpr(call: Call, suffix: string): Flow {
  const { state, site, args } = call;
  const [name = "", first = "", operator, second] = args;
  const result = (value: Partial<Value>) =>
    either(assign(state, name, { ...SOMETHING, inEnvironment: true, ...value }));
  if (suffix === ".s" || /^(g?sub|fmt)$/.test(first)) return result({});
  const [a, b] = [largest(call, 1), largest(call, 3)];
  const origin: HexOrigin = { ...site, by: `setexpr ${operator ?? ""}`.trim() };
  if (operator === undefined) return result({ hex: { ...origin, most: a } });
  // What is counted up in a loop, or from one boot to the next, has no bound but the test that stops it.
  const counts = operator === "+" && second === "1" && soleVariable(call.words[1]) === name;
  if (counts && (a ?? 0) < 9) return result({ hex: { ...origin, rising: true } });
  const bounded = operator === "&" || operator === "%";
  const known = b !== undefined && (a !== undefined || bounded);
  const most =
    operator === "-" && a !== undefined && second === "1" && a > 0
      ? a - 1
      : known
        ? ARITHMETIC[operator]?.(a ?? Infinity, b)
        : undefined;
  // Counting down stops at a test for zero, which lint does not follow.
  const floor = operator === "-" && a === 0 ? 0 : most;
  const exact =
    isKnown(first) &&
    isKnown(second ?? "") &&
    /^[-+*]$/.test(operator) &&
    floor !== undefined &&
    Number.isSafeInteger(floor);
  return result({ hex: { ...origin, most: floor }, ...(exact ? { texts: [hex(floor)], open: false } : {}) });
}

/** Commands that take a variable's name without setting it, or set none. */
const SETS_NOTHING = /^(echo|printenv|saveenv|itest|sleep|md|mw|cp|cmp|env)$/;

/** Any other command may set the variables that it names, as `part uuid` and vendors' commands do. */
function other({ name, args, words, state, site }: Call): State {
  let after = state;
  for (const [i, word] of SETS_NOTHING.test(name) ? [] : words.entries()) {
    const text = literal(word) ?? "";
    const last = i > 0 && i === words.length - 1;
    if (!/^[A-Za-z_]\w*$/.test(text) || !(last || /^(fdt|askenv|gpio|editenv)$/.test(name) || words.length === 1))
      continue;
    const inHex = name === "part" && /^(start|size)$/.test(args[0] ?? "");
    after = assign(after, text, {
      ...SOMETHING,
      inEnvironment: lookUp(state, text).inEnvironment,
      hex: inHex ? { ...site, by: name } : undefined,
    });
  }
  return after;
}

/** An import may change any variable, but seldom removes one. */
function imported(state: State): State {
  const variables = new Map(
    [...state.variables].map(([name, value]): [string, Value] => [name, { ...value, open: true }]),
  );
  return { ...state, variables, imported: true };
}

/** What a command does to variables, and whether it comes back. */
export function effectOf(call: Call, suffix: string): Flow {
  const { name, args, state } = call;
  const [first = "", second = ""] = args;
  if (name === "setenv") return setenv(call);
  if (name === "setexpr") return setexpr(call, suffix);
  if (name === "true" || name === "echo") return { ok: state };
  if (name === "false" || (BOOTS.test(name) && !/^(start|hello|selftest)$/.test(first))) return { failed: state };
  if (name === "reset" || name === "poweroff" || name === "panic") return {};
  if (name === "source" || name === "ini" || (name === "env" && /^(import|load)$/.test(first)))
    return either(imported(state));
  if ((name === "env" && first === "exists") || (name === "printenv" && args.length === 1)) {
    const variable = name === "env" ? second : first;
    return { ok: assign(state, variable, { ...lookUp(state, variable), mayBeUnset: false }), failed: state };
  }
  if (name === "env" && first === "delete")
    return { ok: args.slice(1).reduce((after, variable) => assign(after, variable, UNSET), state) };
  return either(other(call));
}
