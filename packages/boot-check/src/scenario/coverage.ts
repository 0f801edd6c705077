import { decodeUtf8 } from "@dryboot/bytes";
import { parseScript, type Script, type Shell, type Step } from "@dryboot/ucmd-core";
import { linesFrom, readSources, type Unit } from "../lint/sources.ts";

/** By each command's offset: how often it began, succeeded and failed. */
type Counts = Map<number, { began: number; results: [number, number] }>;

/** Each simple command of a text, and whether what runs next depends on its status. */
function commandsOf({ text, variable }: Unit): { offset: number; branches: boolean }[] {
  const found: { offset: number; branches: boolean }[] = [];
  const statements = parseScript(text, variable === undefined ? "script" : "variable");
  const pending = statements.map(({ steps = [] }): [readonly Step[], boolean] => [steps, false]);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [steps, isCondition] = next;
    const last = steps.findLast((step) => step.command);
    for (const step of steps) {
      const { command, operator } = step;
      if (command?.kind === "simple")
        found.push({ offset: command.start.offset, branches: operator !== ";" || (isCondition && step === last) });
      for (const { keyword, steps: inner } of command?.kind === "simple" ? [] : (command?.clauses ?? [])) {
        if (keyword !== "for" && keyword !== "in") pending.push([inner, /^(if|elif|while|until)$/.test(keyword)]);
      }
    }
  }
  return found.sort((a, b) => a.offset - b.offset);
}

const keyOf = (variable: string | undefined, text: string) => `${variable ?? ""}\0${text.trimEnd()}`;

/** Which lines and branches of scripts have run. A script is known by its text, so a boot.scr counts for its source. */
export class Coverage {
  readonly #counts = new Map<string, Counts>();
  readonly #sources = new Map<string, readonly Unit[]>();
  /** Scripts that ran, under the names that the board knows them by. */
  readonly #ran = new Map<string, Unit>();

  /** A script, or a file of variables, to report on whether it runs or not. */
  addSource(bytes: Uint8Array, file: string): void {
    for (const source of readSources(file, bytes)) this.#sources.set(source.file, source.units);
  }

  watch(shell: Shell): void {
    const counters = new WeakMap<Script, Counts>();
    const counter = (script: Script, { command }: Step) => {
      const counts = counters.get(script);
      if (command?.kind !== "simple" || !counts) return undefined;
      const count = counts.get(command.start.offset) ?? { began: 0, results: [0, 0] };
      counts.set(command.start.offset, count);
      return count;
    };
    shell.watchers.push({
      enterScript: (script) => {
        const key = keyOf(script.kind === "variable" ? script.name : undefined, script.text);
        const counts: Counts = this.#counts.get(key) ?? new Map();
        this.#counts.set(key, counts);
        counters.set(script, counts);
        if (script.kind === "file" && script.name && !this.#ran.has(key))
          this.#ran.set(key, linesFrom(decodeUtf8(script.name), script.text, 1));
      },
      stepping: (script, step) => {
        const count = counter(script, step);
        if (count) count.began++;
      },
      stepped: (script, step, status) => {
        const count = counter(script, step);
        if (count) count.results[status === 0 ? 0 : 1]++;
      },
    });
  }

  /** For each file, how often each line with a command ran, and each branch was taken. */
  files(): FileCoverage[] {
    const known = new Set([...this.#sources.values()].flat().map(({ variable, text }) => keyOf(variable, text)));
    const others = [...this.#ran].filter(([key]) => !known.has(key)).map(([, unit]) => [unit.file, [unit]] as const);
    return [...this.#sources, ...others].map(([file, units]) => {
      const lines = new Map<number, number>();
      const branches: FileCoverage["branches"][number][] = [];
      const ranOrRun = (unit: Unit) =>
        unit.variable === undefined ||
        this.#counts.has(keyOf(unit.variable, unit.text)) ||
        /^(if|for|while|run|setenv|echo) |;\s/.test(unit.text);
      for (const unit of units.filter(ranOrRun)) {
        const counts = this.#counts.get(keyOf(unit.variable, unit.text));
        for (const command of commandsOf(unit)) {
          const { began = 0, results: [ok = 0, failed = 0] = [] } = counts?.get(command.offset) ?? {};
          const line = unit.lineAt(command.offset);
          lines.set(line, Math.max(lines.get(line) ?? 0, began));
          // A command that never came back, such as a boot, has succeeded.
          if (command.branches) branches.push({ line, succeeded: Math.max(ok, began - failed), failed });
        }
      }
      return { file, lines: [...lines].sort(([a], [b]) => a - b).map(([line, hits]) => ({ line, hits })), branches };
    });
  }

  /** The report in lcov's format. */
  lcov(): string {
    const records = this.files().flatMap(({ file, lines, branches }) => {
      const ways = branches.flatMap(({ line, succeeded, failed }, block) =>
        [succeeded, failed].map((taken, way) => ({
          taken,
          text: `BRDA:${line},${block},${way},${succeeded + failed > 0 ? taken : "-"}`,
        })),
      );
      return [
        `SF:${file.replace(/[\r\n]/g, " ")}`,
        ...ways.map(({ text }) => text),
        `BRF:${ways.length}`,
        `BRH:${ways.filter(({ taken }) => taken > 0).length}`,
        ...lines.map(({ line, hits }) => `DA:${line},${hits}`),
        `LF:${lines.length}`,
        `LH:${lines.filter(({ hits }) => hits > 0).length}`,
        "end_of_record",
      ];
    });
    return records.map((line) => `${line}\n`).join("");
  }
}

export interface FileCoverage {
  readonly file: string;
  readonly lines: readonly { readonly line: number; readonly hits: number }[];
  /** One for each command whose status decides what runs next. */
  readonly branches: readonly { readonly line: number; readonly succeeded: number; readonly failed: number }[];
}
