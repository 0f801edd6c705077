import type { Position, Reference, Statement, Word } from "./syntax.ts";
import { TreeBuilder } from "./tree-builder.ts";

/**
 * `script`: a statement ends with its line, as under `source`. `typed`: the same, for whole lines from the prompt.
 * `variable`: the whole text is one statement, as under `run`.
 * `expanded`: the second pass over a command whose variables were filled in. Operators, `$` and keywords are plain text.
 */
export type ParseMode = "script" | "typed" | "variable" | "expanded";

export const DEFAULT_SEPARATORS = " \t\n";

/** With `HUSH_NO_EVAL` set, values are wrapped in this character, and the second pass takes them as they are. */
export const VERBATIM = "\x04";

// U-Boot's character classes are Latin-1's.
export const LETTER = "A-Za-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\xff";
const NAME = new RegExp(`[${LETTER}][${LETTER}0-9_]*`, "y");

/** Removes one level of backslashes. Hush does this to every word, even to what was in single quotes. */
const unescaped = (text: string) => (text.includes("\\") ? text.replace(/\\(.?)/gs, "$1") : text);

const OPEN_BRACE = "`${` is never closed";

type Progress = "more" | "done" | "failed" | "starved";

/** Reads U-Boot's classic hush, a statement at a time, as running one can change how the next is split. */
export class Parser {
  readonly #text: string;
  readonly #mode: ParseMode;
  #offset = 0;
  #line = 1;
  #lineStart = 0;
  /** How far `#line` has been counted. */
  #counted = 0;
  #tree = new TreeBuilder();
  #parts: (string | Reference)[] = [];
  /** The word's current run of literal text, still with its backslashes. */
  #literal = "";
  #quoted = false;
  #wordStart: Position | undefined;
  #openQuote: Position | undefined;

  constructor(text: string, mode: ParseMode) {
    // Hush adds a newline to stored text, unless the text's only newline is its last character.
    this.#text = mode === "typed" || text.indexOf("\n") === text.length - 1 ? text : `${text}\n`;
    this.#mode = mode;
  }

  get atEnd(): boolean {
    return this.#offset >= this.#text.length;
  }

  /** The next statement. `separators` is `$IFS`. */
  next(separators = DEFAULT_SEPARATORS): Statement {
    const tree = new TreeBuilder();
    this.#tree = tree;
    let progress: Progress = "more";
    while (progress === "more" && !this.atEnd) progress = this.#character(separators);

    const openQuote = this.#openQuote;
    const open = progress === "failed" || progress === "starved" ? undefined : tree.open;
    if (open)
      tree.complain(`\`${open.kind}\` is never closed by \`${open.kind === "if" ? "fi" : "done"}\``, open.start);
    const runs = !open && (progress === "done" || progress === "more");
    if (runs && progress === "more") {
      this.#endWord(this.#offset);
      tree.operator(";");
    }
    this.#clearWord();
    this.#openQuote = undefined;
    return {
      steps: runs ? tree.steps : undefined,
      problems: tree.problems,
      unfinished: progress === "more" || progress === "starved",
      problemsAtEnd: open || progress === "starved" ? 1 : 0,
      openBrace: progress === "starved" && tree.problems.at(-1)?.message === OPEN_BRACE,
      openQuote,
    };
  }

  #character(separators: string): Progress {
    const at = this.#offset++;
    const char = this.#text.charAt(at);
    const inQuotes = this.#openQuote !== undefined;
    const firstPass = this.#mode !== "expanded";

    if (separators.includes(char) && (firstPass || !";$&|".includes(char))) {
      if (inQuotes) return this.#append(char, at);
      if (!this.#endWord(at)) return "failed";
      if (char !== "\n") return "more";
      this.#tree.operator(";");
      return this.#mode !== "variable" && this.#tree.atTop ? "done" : "more";
    }
    switch (char) {
      case "\\":
        // Inside double quotes the backslash itself survives this pass.
        this.#append(char, at);
        return this.#append(this.#text.charAt(this.#offset++), at);
      case "'":
      case VERBATIM:
        // An apostrophe opens a quote even inside double quotes.
        return this.#verbatim(char, at);
      case '"':
        this.#startWord(at);
        this.#quoted = true;
        this.#openQuote = inQuotes ? undefined : this.#position(at);
        return "more";
      case "#":
        if (inQuotes || this.#literal !== "" || this.#parts.length > 0) break;
        this.#offset = this.#text.indexOf("\n", at);
        return "more";
      case "$":
        if (firstPass) return this.#reference(at);
        break;
      case ";":
      case "&":
      case "|":
        if (firstPass && !inQuotes) return this.#operator(char, at);
    }
    return this.#append(char, at);
  }

  #operator(char: ";" | "&" | "|", at: number): Progress {
    // Hush overlooks a syntax error in the word before an operator.
    this.#endWord(at);
    if (char !== ";" && this.#text[this.#offset++] !== char) {
      const lacks = char === "&" ? "background jobs" : "pipes";
      this.#tree.complain(`U-Boot has no ${lacks}; quote the \`${char}\` or double it`, this.#position(at));
      return "failed";
    }
    this.#tree.operator(char === ";" ? ";" : char === "&" ? "&&" : "||");
    return "more";
  }

  #verbatim(quote: string, at: number): Progress {
    this.#startWord(at);
    this.#quoted = true;
    const text = this.#upTo(quote, at, "this apostrophe opens a quote that is never closed");
    if (text === undefined) return "starved";
    this.#literal += text;
    return "more";
  }

  #reference(at: number): Progress {
    const next = this.#text.charAt(this.#offset);
    NAME.lastIndex = this.#offset;
    let expression = next === "?" ? "$?" : NAME.exec(this.#text)?.[0];
    if (expression === undefined && next !== "{") return this.#append("$", at);
    this.#startWord(at);
    this.#offset += next === "?" ? 1 : (expression?.length ?? 1);
    expression ??= this.#upTo("}", at, OPEN_BRACE);
    if (expression === undefined) return "starved";
    this.#flushLiteral();
    this.#parts.push({ expression: unescaped(expression) });
    return "more";
  }

  #upTo(closer: string, openedAt: number, problem: string): string | undefined {
    const start = this.#offset;
    const end = this.#text.indexOf(closer, start);
    this.#offset = end < 0 ? this.#text.length : end + 1;
    if (end >= 0) return this.#text.slice(start, end);
    this.#tree.complain(problem, this.#position(openedAt));
    return undefined;
  }

  #append(char: string, at: number): Progress {
    this.#startWord(at);
    this.#literal += this.#openQuote && char !== "" && "*?[\\".includes(char) ? `\\${char}` : char;
    return "more";
  }

  #startWord(at: number): void {
    this.#wordStart ??= this.#position(at);
  }

  #flushLiteral(): void {
    if (this.#literal !== "") this.#parts.push(unescaped(this.#literal));
    this.#literal = "";
  }

  #endWord(end: number): boolean {
    const start = this.#wordStart;
    if (!start) return true;
    // A word that is refused stays in the buffer, and so begins the next command.
    if (!this.#tree.acceptsWord(start)) return false;
    // Quotes do not hide a keyword, but a backslash does.
    const bare = this.#mode !== "expanded" && this.#parts.length === 0 ? this.#literal : undefined;
    this.#flushLiteral();
    const word: Word = { parts: this.#parts, quoted: this.#quoted, start, end };
    this.#clearWord();
    return this.#tree.word(word, bare);
  }

  #clearWord(): void {
    this.#parts = [];
    this.#literal = "";
    this.#quoted = false;
    this.#wordStart = undefined;
  }

  /** Offsets are asked for in rising order. */
  #position(offset: number): Position {
    for (; this.#counted < offset; this.#counted++) {
      if (this.#text.charCodeAt(this.#counted) !== 10) continue;
      this.#line++;
      this.#lineStart = this.#counted + 1;
    }
    return { offset, line: this.#line, column: offset - this.#lineStart + 1 };
  }
}

/** Every statement of a text, with the default separators. Parsing goes on after a syntax error, which hush's does not. */
export function parseScript(text: string, mode: "script" | "variable" = "script"): Statement[] {
  const parser = new Parser(text, mode);
  const statements: Statement[] = [];
  while (!parser.atEnd) statements.push(parser.next());
  return statements;
}
