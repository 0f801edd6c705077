import { decodeUtf8, InputError } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import {
  type Behaviour,
  type Clause,
  type Compound,
  nearestName,
  parseScript,
  type SimpleCommand,
  type Statement,
  type Step,
  type Word,
} from "@dryboot/ucmd-core";
import { type Call, literal } from "./call.ts";
import { followLoads } from "./checks/loads.ts";
import { checkTest } from "./checks/test.ts";
import { checkText } from "./checks/text.ts";
import { differs, reliesOn } from "./checks/versions.ts";
import { effectOf, textValue } from "./effects.ts";
import { hiddenVariable, undefinedRun, unknownCommand } from "./rules.ts";
import type { Unit } from "./sources.ts";
import {
  assign,
  either,
  expand,
  type Flow,
  ignoreStatus,
  isKnown,
  join,
  lookUp,
  type Site,
  SOMETHING,
  type State,
  type Value,
} from "./state.ts";

/** What the walk needs to know of the board, and where it leaves what it finds. */
export interface Surroundings {
  readonly commands: ReadonlySet<string>;
  /** The board that has just these commands, if one was named. */
  readonly board?: string;
  /** Whether the board's U-Boot is known to behave so. */
  has(behaviour: Behaviour): boolean;
  /** Whether any of the files sets this variable anywhere. */
  defines(name: string): boolean;
  report(finding: Finding, site: Site): void;
}

const MAX_DEPTH = 200;
/** Commands followed from one entry point, after which `run` is no longer followed and loops take one turn. */
const MAX_THOROUGH_STEPS = 50_000;
const MAX_UNROLLED = 8;
const USUAL = /^(setenv|tftpboot|printenv|saveenv)$/;
const ENV_SHORTHANDS = new Map([
  ["set", "setenv"],
  ["run", "run"],
  ["print", "printenv"],
  ["ask", "askenv"],
]);

interface Frame {
  readonly unit: Unit;
  readonly exits: Flow[];
  /** The command after which nothing is left to skip. */
  readonly last: Step["command"];
}

const merge = (flows: readonly Flow[]): Flow => ({
  ok: join(...flows.map(({ ok }) => ok)),
  failed: join(...flows.map(({ failed }) => failed)),
  load: flows.findLast(({ load }) => load)?.load,
});

function lastCommand(steps: readonly Step[]): Step["command"] {
  let command = steps.findLast((step) => step.command)?.command;
  while (command?.kind === "if") command = command.clauses.at(-2)?.steps.findLast((step) => step.command)?.command;
  return command;
}

/** Follows every path through a script, and into the variables that it runs. */
export class Walker {
  /** The texts that have been followed, with their variables. */
  readonly visited = new Set<string>();
  /** Variables that scripts set, which may be scripts too. */
  readonly defined = new Map<string, Unit>();
  readonly #board: Surroundings;
  readonly #parsed = new Map<string, Statement[]>();
  readonly #frames: Frame[] = [];
  #depth = 0;
  #steps = 0;

  constructor(board: Surroundings) {
    this.#board = board;
  }

  static key = ({ file, variable, text }: Unit): string => `${file}\0${variable}\0${text}`;

  walk(unit: Unit, state: State): Flow {
    if (this.#frames.length === 0) this.#steps = 0;
    const key = Walker.key(unit);
    let statements = this.#parsed.get(key);
    if (!statements) {
      statements = parseScript(unit.text, unit.variable === undefined ? "script" : "variable");
      const tell = (finding: Finding, offset: number) =>
        this.#board.report(finding, { file: unit.file, line: unit.lineAt(offset) });
      const sound = checkText(unit.text, statements, tell);
      const broken = statements.findIndex(({ problems, openQuote }) => problems.length > 0 || openQuote);
      if (!sound) statements = statements.slice(0, Math.max(0, broken));
      this.#parsed.set(key, statements);
      this.visited.add(key);
    }
    const steps = statements.flatMap((statement) => statement.steps ?? []);
    const frame: Frame = { unit, exits: [], last: lastCommand(steps) };
    this.#frames.push(frame);
    const flow = this.#list(steps, state);
    this.#frames.pop();
    return merge([...frame.exits, flow]);
  }

  #list(steps: readonly Step[], start: State | undefined): Flow {
    let flow: Flow = { ok: start };
    let skipped: Flow[] = [];
    let operator: Step["operator"] = ";";
    for (const step of steps) {
      if (!step.command) continue;
      // A short circuit skips to the next `;`.
      if (operator !== ";") skipped.push(operator === "&&" ? { failed: flow.failed } : { ok: flow.ok });
      const state = operator === ";" ? ignoreStatus(flow) : operator === "&&" ? flow.ok : flow.failed;
      flow = !state
        ? {}
        : step.command.kind === "simple"
          ? this.#simple(step.command, state)
          : this.#compound(step.command, state);
      operator = step.operator;
      if (operator === ";" && skipped.length > 0) [flow, skipped] = [merge([...skipped, flow]), []];
    }
    return skipped.length > 0 ? merge([...skipped, flow]) : flow;
  }

  #compound(compound: Compound, state: State): Flow {
    if (++this.#depth > MAX_DEPTH)
      throw new InputError(`it nests more than ${MAX_DEPTH} deep`, this.#site(compound.start.offset));
    const { kind, clauses } = compound;
    const flow =
      kind === "if"
        ? this.#if(clauses, state)
        : kind === "for"
          ? this.#for(clauses, state)
          : this.#while(compound, state);
    this.#depth--;
    return flow;
  }

  #if(clauses: readonly Clause[], state: State): Flow {
    const ends: Flow[] = [];
    let condition: Flow = { failed: state };
    for (const { keyword, steps } of clauses) {
      if (keyword === "if" || keyword === "elif") condition = this.#list(steps, condition.failed);
      if (keyword === "then") ends.push(this.#list(steps, condition.ok));
      if (keyword === "else") return merge([...ends, this.#list(steps, condition.failed)]);
    }
    return merge([...ends, { failed: condition.failed }]);
  }

  /** A second turn shows what one turn does to the next. */
  get #turns(): number {
    return this.#steps < MAX_THOROUGH_STEPS ? 2 : 1;
  }

  #while({ kind, clauses: [condition, body] }: Compound, start: State): Flow {
    let [state, left]: (State | undefined)[] = [start];
    for (let turn = 0; turn < this.#turns; turn++) {
      const { ok, failed } = this.#list(condition?.steps ?? [], state);
      left = join(left, kind === "while" ? failed : ok);
      const after = ignoreStatus(this.#list(body?.steps ?? [], kind === "while" ? ok : failed));
      state = join(state, after);
    }
    return left ? either(join(left, state) ?? left) : {};
  }

  #for([head, list, body]: readonly Clause[], start: State): Flow {
    const wordsOf = (clause?: Clause) =>
      clause?.steps.flatMap(({ command }) => (command?.kind === "simple" ? command.words : [])) ?? [];
    const [word] = wordsOf(head);
    const name = literal(word);
    if (!word || !name) return either(start);
    const items = wordsOf(list).flatMap((item) => expand(start, item).split(" ").filter(Boolean));
    const exact = items.every(isKnown) && items.length <= MAX_UNROLLED && this.#turns > 1;
    let state: State | undefined = start;
    for (let turn = 0; state && turn < (exact ? items.length : this.#turns); turn++) {
      const value: Value = exact ? { ...SOMETHING, texts: items.slice(turn, turn + 1), open: false } : SOMETHING;
      const after = ignoreStatus(this.#list(body?.steps ?? [], this.#setLocal(state, name, value, word)));
      state = exact ? after : join(state, after);
    }
    return state ? either(state) : {};
  }

  #setLocal(state: State, name: string, value: Value, word: Word): State {
    if (!lookUp(state, name).inEnvironment)
      return assign(state, name, { ...value, inEnvironment: false, units: undefined });
    const message = `\`${name}\` is also an environment variable, so \`$${name}\` does not see the value given here`;
    this.#board.report(hiddenVariable(message), this.#site(word.start.offset));
    return assign(state, name, { ...lookUp(state, name), open: true, mayBeUnset: false });
  }

  #site(offset: number): Site {
    const unit = this.#frames.at(-1)?.unit;
    return { file: unit?.file ?? "", line: unit?.lineAt(offset) ?? 1 };
  }

  #simple(command: SimpleCommand, before: State): Flow {
    this.#steps++;
    const site = this.#site(command.start.offset);
    const report = (finding: Finding, at = site) => this.#board.report(finding, at);
    let [state, words] = [before, command.words];
    for (const word of command.words) {
      const [, name, text] = /^([A-Za-z]\w*)=(.*)$/s.exec(expand(state, word)) ?? [];
      if (name === undefined || text === undefined) break;
      if (text === "" && lookUp(state, name).texts.length > 0) this.#needs("empty-assignment-unsets", report);
      state = this.#setLocal(state, name, textValue({ state, site, words: [] }, name, text), word);
      words = words.slice(1);
    }
    const split = (word: Word) =>
      word.quoted || literal(word) !== undefined
        ? [expand(state, word)]
        : expand(state, word).split(/\s+/).filter(Boolean);
    const [typed, ...args] = words.flatMap(split);
    if (typed === undefined) return { ok: state };
    const [, base = "", suffix = ""] = /^(.[^.]*)(.*)$/s.exec(typed) ?? [];
    const name = isKnown(typed) ? this.#command(base, report) : "";
    const short = name === "env" ? ENV_SHORTHANDS.get(args[0] ?? "") : undefined;
    const call = {
      name: short ?? name,
      words: words.slice(short ? 2 : 1),
      args: args.slice(short ? 1 : 0),
      state,
      site,
      report,
    };
    return this.#call(call, suffix, command);
  }

  #call(given: Call, suffix: string, command: SimpleCommand): Flow {
    const loaded = followLoads(given);
    if (!("variables" in loaded)) return loaded;
    const call = { ...given, state: loaded };
    const { name, args, state, report } = call;
    const frame = this.#frames.at(-1);
    this.#needs(name === "exit" && command !== frame?.last ? "exit-ends-script" : reliesOn(call), report);
    if (name === "run") return this.#run(call);
    if (name === "test" || name === "[") return checkTest(call);
    if (name === "exit") {
      frame?.exits.push(/^0?$/.test(args[0] ?? "") ? either(state) : { failed: state });
      return {};
    }
    const flow = effectOf(call, suffix);
    for (const unit of (name === "setenv" && flow.ok && lookUp(flow.ok, args[0] ?? "").units) || []) {
      if (this.defined.size < MAX_THOROUGH_STEPS) this.defined.set(Walker.key(unit), unit);
    }
    return flow;
  }

  #needs(behaviour: Behaviour | undefined, report: Call["report"]): void {
    if (behaviour && !this.#board.has(behaviour)) report(differs(behaviour));
  }

  /** The command that a name or an abbreviation stands for. */
  #command(typed: string, report: Call["report"]): string {
    const { commands, board } = this.#board;
    const lacks = `${board ?? "U-Boot"} has no command`;
    if (commands.has(typed) || typed === "[") return typed;
    const longer = [...commands].filter((name) => name.startsWith(typed));
    // A real board has few of all the commands there are, so there the abbreviation may well be unique.
    if (longer.length === 1 || (longer.length > 1 && !board))
      return longer.find((name) => USUAL.test(name)) ?? longer[0] ?? typed;
    // Other rules explain a name that is no ASCII.
    if (/[^\x20-\x7e]/.test(typed)) return typed;
    const near = longer.length === 0 ? nearestName(typed, [...commands]) : undefined;
    const message =
      longer.length > 0
        ? `\`${typed}\` is short for more than one command: ${longer.slice(0, 4).join(", ")}`
        : `${lacks} \`${typed}\``;
    report(unknownCommand(message, near && `Did you mean \`${near}\`?`));
    return typed;
  }

  /** `run a b` stops at the first that fails. */
  #run({ args, state, report }: Call): Flow {
    const failures: Flow[] = [];
    let flow: Flow = { ok: state };
    for (const name of args) {
      const before = flow.ok;
      if (!before) break;
      failures.push({ failed: flow.failed });
      const { units = [], open, mayBeUnset, inEnvironment } = lookUp(before, name);
      const local = !inEnvironment && !open && !mayBeUnset;
      if (isKnown(name) && !inEnvironment && (mayBeUnset || local) && !before.imported && !this.#board.defines(name)) {
        const near = nearestName(
          name,
          [...before.base.keys(), ...before.variables.keys()].filter((known) => lookUp(before, known).inEnvironment),
        );
        const message = local
          ? `\`${name}\` is only a shell variable, which \`run\` does not see`
          : `Nothing ${this.#board.board ? "" : "in these files "}defines \`${name}\``;
        report(
          undefinedRun(decodeUtf8(message), local ? "Set it with `setenv`." : near && `Did you mean \`${near}\`?`),
        );
      }
      const follows = this.#steps < MAX_THOROUGH_STEPS && this.#frames.length + this.#depth < MAX_DEPTH / 4;
      const bodies = follows
        ? units.filter((unit) => !this.#frames.some((frame) => frame.unit.variable === unit.variable))
        : [];
      const flows = bodies.map((unit) => this.walk(unit, before));
      flow =
        flows.length > 0 && !open
          ? merge(flows)
          : merge([...flows, either({ ...before, imported: before.imported || (flows.length === 0 && !mayBeUnset) })]);
    }
    return merge([...failures, flow]);
  }
}
