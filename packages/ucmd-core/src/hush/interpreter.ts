import { BusError } from "@dryboot/register-bus";
import type { Status } from "../command.ts";
import { syntaxError } from "../findings.ts";
import type { Shell } from "../shell.ts";
import { Parser } from "./parser.ts";
import { type CommandHost, runWords } from "./simple-command.ts";
import type { Clause, Compound, Position, SimpleCommand, Statement, Step, SyntaxProblem, Word } from "./syntax.ts";
import { Variables } from "./variables.ts";

/** Text that the shell runs. */
export interface Script {
  /** A file, such as `mmc 0:1 /boot.scr`, or a variable's name. */
  readonly name: string;
  readonly kind: "file" | "variable" | "console";
  readonly text: string;
}

export interface Frame {
  readonly script: Script;
  line: number;
}

/** What a list returns once `exit` has been run in it. The status is then in `$?`. */
export const EXITED = -2;

const MAX_CACHED_VARIABLES = 256;

/** The result of a run of steps, and of the last one that ran. */
interface Progress {
  result: Status;
  ran: boolean;
}

/** Runs parsed hush. */
export class Interpreter implements CommandHost {
  readonly shell: Shell;
  readonly variables: Variables;
  readonly dispatch: CommandHost["dispatch"];
  /** The scripts that are running, outermost first. */
  readonly frames: Frame[] = [];
  /** Whether an empty line would repeat the last line. Any command can withdraw this. */
  repeatable = false;
  readonly #parsed = new Map<string, Statement>();

  constructor(shell: Shell, dispatch: CommandHost["dispatch"]) {
    this.shell = shell;
    this.variables = new Variables(shell);
    this.dispatch = dispatch;
  }

  /** Runs a script line by line, as `source` does, or with `whole` as `run` does. */
  runText(script: Script, whole: boolean): Promise<Status> {
    return this.within(script, async () => {
      if (script.text === "") return 0;
      let result = 1;
      for (const statement of whole ? [this.#parseVariable(script.text)] : this.#statements(script.text)) {
        this.complain(statement.problems);
        if (statement.openQuote) this.#reportOpenQuote(statement.openQuote);
        // After a syntax error in a script, U-Boot reads on from address 0. Stopping is the best that can come of it.
        if (!statement.steps) break;
        result = await this.runSteps(statement.steps);
        if (result === EXITED) return this.shell.has("exit-ends-script") ? this.variables.status | 0 : 0;
      }
      return result === 0 ? 0 : 1;
    });
  }

  async within(script: Script, body: () => Promise<Status>): Promise<Status> {
    const { shell } = this;
    if (shell.budget.descend()) await null;
    this.frames.push({ script, line: 1 });
    for (const watcher of shell.watchers) watcher.enterScript?.(script);
    try {
      return await this.guard(body);
    } finally {
      for (const watcher of shell.watchers) watcher.leaveScript?.(script);
      this.frames.pop();
      shell.budget.ascend();
    }
  }

  /** Turns a bad address into a crash, while the line that caused it is still known. */
  async guard(body: () => Promise<Status>): Promise<Status> {
    try {
      return await body();
    } catch (error) {
      if (error instanceof BusError) this.shell.crash(error);
      throw error;
    }
  }

  async runSteps(steps: readonly Step[]): Promise<Status> {
    const progress = { result: 0, ran: false };
    await this.#run(steps, progress);
    if (progress.result === -1) this.repeatable = false;
    return progress.result;
  }

  complain(problems: readonly SyntaxProblem[]): void {
    for (const { message, at } of problems) {
      this.#moveTo(at);
      this.repeatable = false;
      this.shell.print("syntax error\n");
      this.shell.report(syntaxError(message));
    }
  }

  settle = (result: Status): boolean => {
    const exits = result < -1;
    if (exits) this.variables.status = -result - 2;
    else this.variables.status = result === 0 || this.shell.has("full-status") ? result : 1;
    return exits;
  };

  *#statements(text: string): Generator<Statement> {
    for (const parser = new Parser(text, "script"); !parser.atEnd; ) yield parser.next(this.shell.env.get("IFS"));
  }

  #parseVariable(text: string): Statement {
    const separators = this.shell.env.get("IFS");
    if (separators !== undefined) return new Parser(text, "variable").next(separators);
    let statement = this.#parsed.get(text);
    if (!statement) {
      if (this.#parsed.size >= MAX_CACHED_VARIABLES) this.#parsed.clear();
      statement = new Parser(text, "variable").next();
      this.#parsed.set(text, statement);
    }
    return statement;
  }

  /** Runs steps from `from` on. It returns a promise only if one of them has to be waited for. */
  #run(steps: readonly Step[], progress: Progress, from = 0): undefined | Promise<undefined> {
    for (let index = from; index < steps.length; ) {
      const step = steps[index];
      const command = step?.command;
      if (!step || !command) {
        index++;
        continue;
      }
      this.#moveTo(command.start);
      const script = this.frames[this.frames.length - 1]?.script;
      if (script) for (const watcher of this.shell.watchers) watcher.stepping?.(script, step);
      const result = command.kind === "simple" ? runWords(this, command.words) : this.#compound(command);
      if (typeof result !== "number") {
        const at = index;
        return result.then((late) => this.#run(steps, progress, this.#advance(steps, at, late, progress)));
      }
      index = this.#advance(steps, index, result, progress);
    }
    return undefined;
  }

  /** Records a step's result and finds the next step to run. */
  #advance(steps: readonly Step[], index: number, result: Status, progress: Progress): number {
    const step = steps[index];
    // `exit 3` inside an `if` or a loop is settled twice, which is why its status is lost.
    const exits = this.settle(result);
    progress.result = exits ? EXITED : result;
    progress.ran = true;
    const script = this.frames[this.frames.length - 1]?.script;
    if (step && script) for (const watcher of this.shell.watchers) watcher.stepped?.(script, step, result);
    if (exits) return steps.length;
    if (step?.operator !== (result === 0 ? "||" : "&&")) return index + 1;
    // A short circuit skips to the next `;`, past any `&&` or `||` on the way.
    let end = index + 1;
    while (end < steps.length && steps[end]?.operator !== ";") end++;
    return end + 1;
  }

  async #compound(compound: Compound): Promise<Status> {
    const { budget } = this.shell;
    if (budget.descend(compound.kind !== "if")) await null;
    try {
      if (compound.kind === "if") return await this.#if(compound.clauses);
      return await (compound.kind === "for" ? this.#for(compound) : this.#while(compound));
    } finally {
      budget.ascend(compound.kind !== "if");
    }
  }

  /** With no branch taken, the status is the last condition's: a failure. */
  async #if(clauses: readonly Clause[]): Promise<Status> {
    const progress = { result: 0, ran: false };
    let tested = 0;
    // Hush looks at the condition only on reaching a step of `then` or `else`, so an empty `then` counts as taken.
    let failed = false;
    for (const { keyword, steps } of clauses) {
      if (steps.length === 0) continue;
      const branch = keyword === "then" || keyword === "else";
      if (branch) failed = tested !== 0;
      if (keyword === "elif" && !failed) break;
      if (branch && failed === (keyword === "then")) continue;
      progress.ran = false;
      const waiting = this.#run(steps, progress);
      if (waiting) await waiting;
      if (progress.result === EXITED) break;
      if (!branch && progress.ran) tested = progress.result;
    }
    return progress.result;
  }

  async #while({ kind, clauses: [condition, body] }: Compound): Promise<Status> {
    const progress = { result: 0, ran: false };
    while (condition?.steps.length) {
      if (this.shell.budget.turn()) await this.shell.delay(0);
      if (this.shell.interrupted()) return 1;
      progress.ran = false;
      let waiting = this.#run(condition.steps, progress);
      if (waiting) await waiting;
      if (progress.result === EXITED || !progress.ran || (progress.result === 0) !== (kind === "while")) break;
      waiting = this.#run(body?.steps ?? [], progress);
      if (waiting) await waiting;
      if (progress.result === EXITED) break;
    }
    return progress.result;
  }

  async #for({ clauses: [head, list, body], start }: Compound): Promise<Status> {
    const [names = [], lists = []] = [head?.steps, list?.steps];
    if (
      names.length > 1 ||
      (names.length > 0 && lists.length === 0) ||
      lists.slice(1).some(({ command }) => command?.kind === "simple")
    ) {
      this.complain([{ message: "expected `for NAME in WORDS; do`, with the words on one line", at: start }]);
      return 1;
    }
    const wordsOf = (step: Step | undefined) => (step?.command?.kind === "simple" ? step.command.words : []);
    const [name] = wordsOf(names[0]);
    const progress = { result: 0, ran: false };
    if (!name) return names.length > 0 && this.shell.interrupted() ? 1 : 0;
    // The list is split at every space, whatever the quotes.
    const values = wordsOf(lists[0]).flatMap((word) => this.variables.expand(word).split(" ").filter(Boolean));
    for (const value of values) {
      if (this.shell.budget.turn()) await this.shell.delay(0);
      if (this.shell.interrupted()) return 1;
      const waiting = this.#run(
        [{ command: assignment(name, value), operator: ";" }, ...(body?.steps ?? [])],
        progress,
      );
      if (waiting) await waiting;
      if (progress.result === EXITED) return EXITED;
    }
    return this.shell.interrupted() ? 1 : progress.result;
  }

  #reportOpenQuote(at: Position): void {
    this.#moveTo(at);
    this.shell.report(syntaxError("this double quote is never closed, so it swallows the rest", "Close the quote."));
  }

  #moveTo({ line }: Position): void {
    const frame = this.frames[this.frames.length - 1];
    if (frame) frame.line = line;
  }
}

/** A loop sets its variable by running `name=value` as a command, even if that is no valid assignment. */
function assignment(name: Word, value: string): SimpleCommand {
  const last = name.parts.at(-1);
  const parts = typeof last === "string" ? name.parts.with(-1, `${last}=${value}`) : [...name.parts, `=${value}`];
  return { kind: "simple", words: [{ ...name, parts }], start: name.start };
}
