import { parseSigned, type Word } from "@dryboot/ucmd-core";
import { type Call, lineOf, literal } from "../call.ts";
import { hexDecimal, testOperand } from "../rules.ts";
import { assign, either, expand, type Flow, isKnown, lookUp, type State, soleVariable } from "../state.ts";

const MAX_PRESENT = 16;
const NUMERIC = /^-(eq|ne|lt|le|gt|ge)$/;
const BINARY = /^(=|!=|<|>|=~|-(eq|ne|lt|le|gt|ge))$/;

export interface Term {
  /** "" for a lone operand. */
  readonly operator: string;
  readonly operands: readonly Word[];
  readonly negated: boolean;
}

/** The terms of a `test`, as its author meant them. */
export function termsOf({ name, words: all }: Call): Term[] {
  const words = name === "[" ? all.slice(0, -1) : all;
  const terms: Term[] = [];
  for (let at = 0, negated = false; at < words.length; ) {
    const [first = "", second = ""] = [literal(words[at]), literal(words[at + 1])];
    const binary = BINARY.test(second);
    if (!binary && /^(!|-a|-o)$/.test(first)) {
      negated = first === "!" && !negated;
      at++;
      continue;
    }
    const operator = binary ? second : /^-[nze]$/.test(first) ? first : "";
    const taken = words.slice(at, at + (binary ? 3 : operator === "-e" ? 4 : operator ? 2 : 1));
    terms.push({ operator, negated, operands: taken.filter((_, i) => !operator || i !== (binary ? 1 : 0)) });
    at += taken.length;
    negated = false;
  }
  return terms;
}

const variablesIn = ({ parts }: Word) => parts.flatMap((part) => (typeof part === "string" ? [] : [part.expression]));

/** The variable for want of which an unquoted word may vanish. */
export function mayVanish(state: State, word: Word): string | undefined {
  const names = variablesIn(word);
  const unset = (name: string) => !/^\$?\?$|:[-=]./.test(name) && lookUp(state, name).mayBeUnset;
  return !word.quoted && names.length === word.parts.length && names.every(unset) ? names[0] : undefined;
}

function checkOperands({ state, report }: Call, terms: readonly Term[]): void {
  for (const { operator, operands, negated } of terms) {
    const alone = terms.length === 1 && !negated;
    // `test $v != x` and `test -n $v` come out right, by luck, whether the operand vanishes or splits.
    const lucky = operator === "-n" || (operator === "!=" && operands.some((word) => literal(word)));
    if (operator === "" || operator === "-e" || (alone && lucky)) continue;
    for (const word of operands) {
      const unset = alone && operator === "-z" ? undefined : mayVanish(state, word);
      const spaced = word.quoted
        ? undefined
        : variablesIn(word).find((name) => lookUp(state, name).texts.some((text) => /\S\s+\S/.test(text)));
      if (unset) report(testOperand(`\`${unset}\` may be unset here, and then this \`test\` is true`));
      else if (spaced) report(testOperand(`\`${spaced}\` may hold a space here, and then this \`test\` is true`));
    }
  }
}

function checkNumbers({ state, report, site }: Call, { operator, operands }: Term): void {
  for (const [side, word] of NUMERIC.test(operator) ? operands.entries() : []) {
    const name = soleVariable(word);
    const { hex } = lookUp(state, name ?? "");
    const other = operands[1 - side];
    if (!hex || !other) continue;
    const text = expand(state, other);
    const limit = isKnown(text) ? Number(parseSigned(text, 0)) : undefined;
    // A counter that is tested as it rises goes no further than its limit, or one past it.
    const passes = (side === 0 ? /^-(gt|le)$/ : /^-(lt|ge)$/).test(operator) ? 1 : 0;
    const most = hex.rising && hex.most === undefined ? (limit ?? 0) + passes : (hex.most ?? Infinity);
    // Only a leading letter makes a number read as zero.
    const leading = Number.isFinite(most) ? most.toString(16) : "f";
    const harmless = most <= 9 || (limit === 0 && hex.by === "setexpr &" && /^\d+$/.test(leading));
    if (!harmless)
      report(
        hexDecimal(
          `\`${hex.by.split(" ")[0]}\` wrote \`${name}\` in hexadecimal on ${lineOf(hex, site)}, but \`test\` reads it as decimal`,
        ),
      );
  }
}

/** What a test that turns out one way tells about a variable being set, or a file being there. */
function learn(state: State, terms: readonly Term[]): Flow {
  const [term, more] = terms;
  if (!term || more) return either(state);
  const { operator, operands, negated } = term;
  if (operator === "-e") {
    const file = operands.map((word) => expand(state, word)).join(" ");
    const found = { ...state, present: [...(state.present ?? []).slice(-MAX_PRESENT), file] };
    return negated ? { ok: state, failed: found } : { ok: found, failed: state };
  }
  const [left, right] = operands;
  const name = left && variablesIn(left).length === 1 ? variablesIn(left)[0] : undefined;
  if (!left || !name) return either(state);
  const fixed = left.parts.filter((part) => typeof part === "string").join("");
  const against = literal(right);
  const emptiness = against === fixed;
  let setWhen: boolean | undefined;
  if (operator === "-n" || operator === "-z" || operator === "") setWhen = operator !== "-z";
  else if (against !== undefined && (operator === "=" || operator === "!=")) setWhen = (operator === "=") !== emptiness;
  if (setWhen === undefined) return either(state);
  const set = assign(state, name, { ...lookUp(state, name), mayBeUnset: false });
  return setWhen !== negated ? { ok: set, failed: state } : { ok: state, failed: set };
}

export function checkTest(call: Call): Flow {
  const terms = termsOf(call);
  checkOperands(call, terms);
  for (const term of terms) checkNumbers(call, term);
  return learn(call.state, terms);
}
