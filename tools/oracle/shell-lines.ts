import type { Random } from "@dryboot/bytes";

// No word here is a prefix of a command, so a value that ends up as a command's name is unknown on both sides.
// Nothing prints `>`, which could be taken for a prompt.
const VARIABLES = ["va", "vb", "vc", "la", "unset"];
const PLAIN = ["ja", "jb", "0", "1", "7", "10", "010", "0x10", "ff", "-1", "j.j", "j=j", "j*", "j#j", "-n", "!"];
const ODD = ["\\ ", "\\$", "\\\\", "\\;", "\\'", '\\"', "$", "$1", "$_", "#", "[j]", "j?", "{j}", "(j)", "<"];
const IN_QUOTES = [" ", "  ", ";", "&&", "|", "#", "\\", "\\\\", "*", "["];
const PATTERNS = [
  "j",
  "a",
  "^j",
  "b$",
  ".",
  "[ab]",
  "[^a]",
  "[a-c]",
  "(a)",
  "(a|b)",
  "a+",
  "(j)(.)",
  "ab?",
  "j.*b",
  "\\\\d",
  "a+?b",
];
const KEYWORDS = ["if", "then", "elif", "else", "fi", "for", "in", "do", "done"];

/** Random lines of hush: mostly sound, with the quoting, re-parsing and syntax errors that people stumble on. */
export class ShellLines {
  readonly #random: Random;

  constructor(random: Random) {
    this.#random = random;
  }

  next(): string {
    for (;;) {
      const line = this.#one(
        [8, () => `${this.#list(2)}; echo rc=$?`],
        [2, () => this.#list(2)],
        [1, () => this.#broken()],
        [0.2, () => ""],
      );
      if (line.length < 240) return line;
    }
  }

  /** A line for the `> ` prompt. */
  continuation(): string {
    return this.#random.pick(["fi", "done", "'", '"', "}", "then", "do", "", this.#simple()]);
  }

  #one(...choices: [weight: number, make: () => string][]): string {
    let left = (this.#random.below(1e6) / 1e6) * choices.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, make] of choices) {
      left -= weight;
      if (left < 0) return make();
    }
    return "";
  }

  #many(least: number, most: number, make: () => string, separator = " "): string {
    return Array.from({ length: least + this.#random.below(most - least + 1) }, make).join(separator);
  }

  #pick = (items: readonly string[]) => this.#random.pick(items);

  #reference(): string {
    const name = this.#pick(VARIABLES);
    return this.#one(
      [4, () => `$${name}`],
      [4, () => `\${${name}}`],
      [1, () => "$?"],
      [1, () => `\${${name}:${this.#pick(["-", "+", "="])}jd}`],
    );
  }

  #word(): string {
    const inner = () =>
      this.#one([3, () => this.#pick(PLAIN)], [3, () => this.#reference()], [2, () => this.#pick(IN_QUOTES)]);
    const piece = () =>
      this.#one(
        [6, () => this.#pick(PLAIN)],
        [5, () => this.#reference()],
        [3, () => `"${this.#many(0, 3, inner, "")}"`],
        [2, () => `'${this.#many(0, 3, inner, "")}'`],
        [1, () => this.#pick(ODD)],
      );
    return this.#random.chance(0.8) ? piece() : piece() + piece();
  }

  #test(): string {
    const term = () =>
      this.#one(
        [
          5,
          () =>
            `${this.#word()} ${this.#pick(["=", "!=", "<", "-eq", "-ne", "-lt", "-le", "-gt", "-ge"])} ${this.#word()}`,
        ],
        [3, () => `${this.#pick(["-z", "-n", "! -z", "! -n"])} ${this.#word()}`],
        [1, () => this.#word()],
      );
    return `test ${term()}${this.#random.chance(0.25) ? ` ${this.#pick(["-a", "-o", "-a !"])} ${term()}` : ""}`;
  }

  #simple(): string {
    const name = () => this.#pick(["va", "vb", "vc"]);
    const words = (least: number, most: number) => this.#many(least, most, () => this.#word());
    const number = () => this.#pick(["0", "3", "10", "ff", "0x7fffffff", "ffffffffffffffff", "0x0$va", "j"]);
    return this.#one(
      [6, () => `echo ${words(0, 3)}`],
      [4, () => `setenv ${name()} ${words(0, 2)}`],
      [5, () => this.#test()],
      [3, () => this.#pick(["true", "false", "jnone", "exit", "exit 3", "exit $?"])],
      [2, () => `${this.#pick(["la", "va"])}=${words(0, 1)}`],
      [1, () => `${this.#pick(["printenv", "env exists", "env delete", "showvar"])} ${this.#pick(VARIABLES)}`],
      [
        1,
        () =>
          `itest${this.#pick(["", ".b", ".w", ".s"])} ${number()} ${this.#pick(["==", "!=", "-lt", "-ge", "<>"])} ${number()}`,
      ],
      [1, () => `setexpr ${name()} ${number()} ${this.#pick(["+", "-", "*", "^", "\\&", "'|'"])} ${number()}`],
      [
        1,
        () =>
          `setexpr ${name()} ${this.#pick(["sub", "gsub"])} "${this.#pick(PATTERNS)}" ${this.#pick(["Z", '"(\\\\1)"', '""'])} ${this.#pick(["jab", "aab7", "j-c", "jjbb"])}`,
      ],
      [0.5, () => `$unset ${this.#pick(["", "echo j", "la=je"])}`],
    );
  }

  #command(depth: number): string {
    if (depth === 0) return this.#simple();
    const list = () => this.#list(depth - 1);
    const counter = `n${depth}`;
    return this.#one(
      [12, () => this.#simple()],
      [
        3,
        () =>
          `if ${list()}; then ${list()}; ${this.#many(0, 1, () => `elif ${list()}; then ${list()}; `)}${this.#many(0, 1, () => `else ${list()}; `)}fi`,
      ],
      [1.5, () => `for ${this.#pick(["la", "vc"])} in ${this.#many(0, 3, () => this.#word())}; do ${list()}; done`],
      [
        0.5,
        () =>
          `setenv ${counter} 0; ${this.#pick([`while test $${counter} -lt 2`, `until itest $${counter} == 2`])}; do setexpr ${counter} $${counter} + 1; ${this.#simple()}; done`,
      ],
      [1.5, () => `setenv jr${depth} '${list().replaceAll("'", '"')}'; run jr${depth}`],
    );
  }

  #list(depth: number): string {
    return (
      this.#command(depth) +
      this.#many(0, 2, () => this.#pick([" && ", " || ", "; ", ";", "&&"]) + this.#command(depth >> 1), "")
    );
  }

  /** A line with no loop that could be made endless, and one word dropped or put in. */
  #broken(): string {
    const words =
      `if ${this.#list(0)}; then for la in ja jb; do ${this.#list(0)}; done; else ${this.#list(0)}; fi`.split(" ");
    const intruder = this.#pick([...KEYWORDS, "|", "&", "'", '"', ";", "fi;", "${"]);
    words.splice(
      this.#random.below(words.length),
      this.#random.below(2),
      ...(this.#random.chance(0.7) ? [intruder] : []),
    );
    return words.join(" ");
  }
}
