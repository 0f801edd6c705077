import { type Command, findCommand } from "./command.ts";

export type CommandLoader = () => Promise<readonly Command[]>;

/** The commands of one board. Groups can be loaded late: an exact name always wins, so the result is the same. */
export class CommandTable {
  readonly #loaded = new Map<string, Command>();
  readonly #waiting: CommandLoader[] = [];
  readonly allows: (name: string) => boolean;

  /** `allows` hides the commands that a board was built without. */
  constructor(allows: (name: string) => boolean = () => true) {
    this.allows = allows;
  }

  /** Adds commands, in place of any with the same names. */
  add(...commands: readonly Command[]): void {
    for (const command of commands) if (this.allows(command.name)) this.#loaded.set(command.name, command);
  }

  /** Adds a group that is loaded when a name is not found among the others. It replaces nothing. */
  addLater(loader: CommandLoader): void {
    this.#waiting.push(loader);
  }

  /** The command with exactly this name, up to a dot, among those loaded so far. */
  loaded(typed: string): Command | undefined {
    const dot = typed.indexOf(".");
    return this.#loaded.get(dot < 0 ? typed : typed.slice(0, dot));
  }

  async find(typed: string): Promise<Command | undefined> {
    while (!this.loaded(typed) && (await this.#loadNext()));
    return this.loaded(typed) ?? findCommand(this.#loaded.values(), typed);
  }

  /** Every command, sorted by name. */
  async all(): Promise<Command[]> {
    while (await this.#loadNext());
    return [...this.#loaded.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async #loadNext(): Promise<boolean> {
    const group = await this.#waiting.shift()?.();
    this.add(...(group ?? []).filter(({ name }) => !this.#loaded.has(name)));
    return group !== undefined;
  }
}
