/** A place in the parsed text. Lines and columns count from 1, and `offset` from 0. */
export interface Position {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** `$name`, `${name}` or `$?`. `expression` is the text between the braces, such as `name:-default`; `$?` for `$?`. */
export interface Reference {
  readonly expression: string;
}

export interface Word {
  /** Literal text, with quotes and one level of backslashes removed, and references. */
  readonly parts: readonly (string | Reference)[];
  /** Hush remembers only that some of a word was quoted, not which part. */
  readonly quoted: boolean;
  readonly start: Position;
  /** The offset after its last character. */
  readonly end: number;
}

export interface SimpleCommand {
  readonly kind: "simple";
  readonly words: readonly Word[];
  readonly start: Position;
}

export type Keyword = "if" | "then" | "elif" | "else" | "fi" | "for" | "in" | "while" | "until" | "do" | "done";

/** A keyword and the steps up to the next one. */
export interface Clause {
  readonly keyword: Keyword;
  readonly steps: Step[];
  readonly start: Position;
}

export interface Compound {
  readonly kind: "if" | "for" | "while" | "until";
  readonly clauses: Clause[];
  readonly start: Position;
}

/** A command and the operator after it. A newline is `;`. Steps with no command are kept, as they affect hush. */
export interface Step {
  readonly command: SimpleCommand | Compound | undefined;
  readonly operator: ";" | "&&" | "||";
}

export interface SyntaxProblem {
  readonly message: string;
  readonly at: Position;
}

/** As much text as hush reads before it runs anything: one line, or a whole `if` or loop. */
export interface Statement {
  /** Absent when a problem makes hush drop the statement. */
  readonly steps: readonly Step[] | undefined;
  /** Hush prints `syntax error` for each, and carries on after some. */
  readonly problems: readonly SyntaxProblem[];
  /** The text ran out first, so the console would ask for another line. */
  readonly unfinished: boolean;
  /** How many of the problems would go away with more text. */
  readonly problemsAtEnd: number;
  /** The text ran out inside `${`, where the console does not notice Ctrl-C. */
  readonly openBrace: boolean;
  /** A double quote that was still open when the text ran out. */
  readonly openQuote?: Position;
}
