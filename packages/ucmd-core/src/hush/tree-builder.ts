import type { Compound, Keyword, Position, Step, SyntaxProblem, Word } from "./syntax.ts";

/** The keywords that may follow each one. */
const FOLLOWERS: Record<Keyword, readonly Keyword[]> = {
  if: ["then"],
  // biome-ignore lint/suspicious/noThenProperty: a keyword of the shell; this table is never awaited
  then: ["elif", "else", "fi"],
  elif: ["then"],
  else: ["fi"],
  fi: [],
  for: ["in"],
  in: ["do"],
  while: ["do"],
  until: ["do"],
  do: ["done"],
  done: [],
};

const isKeyword = (text: string): text is Keyword => Object.hasOwn(FOLLOWERS, text);
const opensCompound = (keyword: Keyword): keyword is Compound["kind"] => /^(if|for|while|until)$/.test(keyword);

interface Level {
  readonly compound?: Compound;
  steps: Step[];
  keyword?: Keyword;
  /** After a misplaced keyword hush no longer knows its clause, and so a newline cannot end the statement. */
  lost: boolean;
  words: Word[];
  /** A compound that has just been closed, and awaits its operator. */
  closed?: Compound;
}

/** Assembles words and operators into steps and compounds. */
export class TreeBuilder {
  readonly steps: Step[] = [];
  readonly problems: SyntaxProblem[] = [];
  readonly #outer: Level[] = [];
  #level: Level = { steps: this.steps, lost: false, words: [] };

  /** Whether a newline here ends the statement. */
  get atTop(): boolean {
    return !this.#level.compound && !this.#level.lost;
  }

  /** The innermost compound that is not closed. */
  get open(): Compound | undefined {
    return this.#level.compound;
  }

  complain(message: string, at: Position): false {
    this.problems.push({ message, at });
    return false;
  }

  /** Whether a word may come next. After `fi` or `done`, only an operator may. */
  acceptsWord(at: Position): boolean {
    const closer = this.#level.closed?.clauses.at(-1)?.keyword;
    return !closer || this.complain(`\`${closer}\` must be followed by \`;\` or a new line`, at);
  }

  /** Takes a word. `bare` is its text if that could be a keyword. Returns false on a syntax error. */
  word(word: Word, bare: string | undefined): boolean {
    const level = this.#level;
    if (level.words.length === 0 && bare !== undefined && isKeyword(bare)) return this.#keyword(bare, word.start);
    level.words.push(word);
    if (level.keyword === "for" && !level.lost) this.operator(";");
    return true;
  }

  operator(operator: Step["operator"]): void {
    const level = this.#level;
    const start = level.words[0]?.start;
    level.steps.push({ command: start ? { kind: "simple", words: level.words, start } : level.closed, operator });
    level.words = [];
    level.closed = undefined;
  }

  #keyword(keyword: Keyword, start: Position): boolean {
    const level = this.#level;
    const allowed = opensCompound(keyword)
      ? level.lost || (level.keyword !== "for" && level.keyword !== "in")
      : level.keyword !== undefined && FOLLOWERS[level.keyword].includes(keyword);
    if (!allowed) {
      level.lost = true;
      const wanted = level.keyword && FOLLOWERS[level.keyword].map((next) => `\`${next}\``).join(" or ");
      return this.complain(`unexpected \`${keyword}\`${wanted ? `; expected ${wanted}` : ""}`, start);
    }
    if (opensCompound(keyword)) {
      this.#outer.push(level);
      this.#level = { compound: { kind: keyword, clauses: [], start }, steps: [], lost: false, words: [] };
    }
    const current = this.#level;
    current.steps = [];
    current.keyword = keyword;
    current.lost = false;
    current.compound?.clauses.push({ keyword, steps: current.steps, start });
    if (FOLLOWERS[keyword].length > 0) return true;
    this.#level = this.#outer.pop() ?? current;
    this.#level.closed = current.compound;
    return !this.#level.lost;
  }
}
