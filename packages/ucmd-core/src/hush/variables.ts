import type { Shell } from "../shell.ts";
import { LETTER, VERBATIM } from "./parser.ts";
import type { Word } from "./syntax.ts";

const STARTS_WITH_LETTER = new RegExp(`^[${LETTER}]`);
const READ_ONLY = "HUSH_VERSION";
/** Expanding a longer word is charged to the budget. */
export const FREE_LENGTH = 256;

/** The shell's own variables, and the expansion of references. An environment variable hides one of these. */
export class Variables {
  /** `$?`. */
  status = 0;
  readonly locals = new Map([[READ_ONLY, "0.01"]]);
  readonly #shell: Shell;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  /** Carries out `name=value`. */
  assign(assignment: string): void {
    if (!STARTS_WITH_LETTER.test(assignment)) return;
    const equals = assignment.indexOf("=");
    const [name, value] = [assignment.slice(0, equals), assignment.slice(equals + 1)];
    if (value === this.locals.get(name) || (value === "" && !this.#shell.has("empty-assignment-unsets"))) return;
    if (name === READ_ONLY) this.#shell.print(`${name}: readonly variable`);
    else if (value === "") this.locals.delete(name);
    else this.locals.set(name, value);
  }

  /** A word with its references filled in. If it has any, all its newlines become spaces. */
  expand({ parts }: Word, verbatim = false): string {
    let text = "";
    let filled = false;
    for (const part of parts) {
      if (typeof part === "string") {
        text += part;
        continue;
      }
      const value = this.#lookUp(part.expression);
      if (value !== undefined) text += verbatim ? VERBATIM + value + VERBATIM : value;
      filled = true;
    }
    if (text.length > FREE_LENGTH) this.#shell.budget.text(text.length);
    return filled && text.includes("\n") ? text.replaceAll("\n", " ") : text;
  }

  #lookUp(expression: string): string | undefined {
    const colon = expression.indexOf(":");
    if (colon < 0) return this.#value(expression) || undefined;
    const name = expression.slice(0, colon);
    const operator = expression.charAt(colon + 1);
    const operand = expression.slice(colon + 2);
    const value = this.#value(name);
    // `:+` is the reverse of POSIX's: it gives its operand when the variable is unset.
    if (value) return operator === "+" ? "" : value;
    if (operator === "=") this.assign(`${name}=${operand}`);
    return /[-=+]/.test(operator) ? operand : undefined;
  }

  #value(name: string): string | undefined {
    return this.#shell.env.get(name) ?? (name.startsWith("$?") ? String(this.status >>> 0) : this.locals.get(name));
  }
}
