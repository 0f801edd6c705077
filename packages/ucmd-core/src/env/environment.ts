import { hex } from "@dryboot/bytes";
import { scanNumber } from "../numbers.ts";
import { compileRegex } from "../regex/index.ts";
import type { Shell } from "../shell.ts";
import { judge, type Rule, ruleFor } from "./access.ts";
import type { Entry, ImageLayout } from "./format.ts";
import { type EnvironmentStore, StoredEnvironment } from "./store.ts";

export interface ImportOptions {
  /** Drops what is not imported: everything, or with `only` just those names. */
  readonly replace?: boolean;
  readonly only?: readonly string[];
  readonly force?: boolean;
}

/** U-Boot's environment: the variables in RAM, and their stored copy. Names and values are byte strings. */
export class Environment {
  /** Whether the built-in defaults have been loaded since reset. */
  usesDefault = false;
  readonly stored: StoredEnvironment;
  /** Each hears the name of a variable that has been set or deleted. */
  readonly watchers: ((name: string) => void)[] = [];
  readonly #shell: Shell;
  readonly #values = new Map<string, string>();
  readonly #rules = new Map<string, Rule | undefined>();

  constructor(shell: Shell, store: EnvironmentStore | undefined) {
    this.#shell = shell;
    this.stored = new StoredEnvironment(shell, store);
    this.import(this.defaults, { force: true });
    this.usesDefault = !store;
  }

  get layout(): ImageLayout {
    const { size, redundant } = this.#shell.board.environment;
    return { size, redundant, byteOrder: this.#shell.memory.bus.byteOrder };
  }

  get defaults(): Entry[] {
    return Object.entries(this.#shell.board.environment.defaults).map(([name, value]) => [name, value || undefined]);
  }

  get(name: string): string | undefined {
    return this.#values.get(name);
  }

  /** A variable as a hexadecimal number, or nothing if it is unset or has no digits. */
  getHex(name: string): number | undefined {
    const { value, end } = scanNumber(this.get(name) ?? "", 16);
    return end > 0 ? Number(value) : undefined;
  }

  /** Sets a variable as a command does for its result: an empty value deletes. Returns whether it could. */
  set(name: string, value: string | undefined): boolean {
    return this.assign(name, value || undefined);
  }

  setHex(name: string, value: number | bigint): boolean {
    return this.assign(name, hex(value));
  }

  /** Sets a variable as `setenv` does, printing why if it cannot. */
  assign(name: string, value: string | undefined, force = false): boolean {
    if (name.includes("=")) {
      const gap = this.#shell.has("spaced-name-error") ? " " : "";
      this.#shell.print(`## Error: illegal character '='${gap}in variable name "${name}"\n`);
      return false;
    }
    if (this.change(name, value, force)) return true;
    if (value !== undefined) this.#shell.print(`## Error inserting "${name}" variable, errno=1\n`);
    return false;
  }

  /** Sets or deletes a variable if its type and access rule allow it. */
  change(name: string, value: string | undefined, force = false): boolean {
    // A new variable takes its rule from the built-in `.flags`; setting `.flags` reaches only those that exist.
    const rule = this.#values.has(name)
      ? this.#rules.get(name)
      : this.#ruleFor(name, this.#shell.board.environment.defaults[".flags"]);
    if (rule && (value !== undefined || this.#values.has(name))) {
      const fallback = this.#shell.board.environment.defaults[name];
      const { allowed, says } = judge(rule, { name, old: this.get(name), value, fallback, force });
      this.#shell.print(says);
      if (!allowed) return false;
    }
    if (!this.#values.has(name)) this.#rules.set(name, rule);
    if (value === undefined) this.#values.delete(name);
    else this.#values.set(name, value);
    if (name === ".flags") for (const known of this.#values.keys()) this.#rules.set(known, this.#ruleFor(known, value));
    if (name === "loadaddr" && value !== undefined) this.#shell.loadAddress = this.#shell.parseAddress(value);
    for (const watcher of this.watchers) watcher(name);
    return true;
  }

  /** All names, sorted. */
  names(): string[] {
    return [...this.#values.keys()].sort();
  }

  /** All variables, sorted by name. */
  entries(): [string, string][] {
    return this.names().map((name) => [name, this.get(name) ?? ""]);
  }

  /** Applies entries as `env import` does. Returns false if it stopped at a value with no name. */
  import(entries: Iterable<Entry>, { replace = false, only = [], force = false }: ImportOptions = {}): boolean {
    if (replace && only.length === 0) {
      this.#values.clear();
      this.#rules.clear();
    }
    const awaited = new Set(only);
    for (const [name, value] of entries) {
      if (name === "" && value !== undefined) return false;
      // Of a listed name, only the first entry counts.
      if (only.length > 0 && !awaited.delete(name)) continue;
      if (!this.change(name, value, force) && value !== undefined) {
        this.#shell.print(`himport_r: can't insert "${name}=${value}" into hash table\n`);
      }
    }
    for (const name of replace ? awaited : []) {
      const deleted = this.#values.has(name) && this.change(name, undefined, force);
      this.#shell.print(
        `WARNING: '${name}' ${deleted ? "not in imported env, deleting it" : "neither in running nor in imported env"}!\n`,
      );
    }
    return true;
  }

  /** Goes back to the built-in environment. */
  reset(options: ImportOptions = { replace: true }): void {
    this.import(this.defaults, options);
    this.usesDefault = true;
  }

  #ruleFor(name: string, listed: string | undefined): Rule | undefined {
    return ruleFor(name, listed, this.#shell.board.environment.overwrite, (pattern) => {
      const regex = compileRegex(this.#shell, `^${pattern}$`);
      return typeof regex !== "string" && regex.match(name) !== undefined;
    });
  }
}
