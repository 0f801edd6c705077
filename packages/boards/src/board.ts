import { InputError } from "@dryboot/bytes";
import {
  AddressSpace,
  type BusAccess,
  Clock,
  type Finding,
  Ram,
  type Report,
  type Stateful,
} from "@dryboot/register-bus";
import {
  autoboot,
  type BootCounter,
  type Command,
  CommandTable,
  environmentBootCounter,
  FAILURE,
  generalCommands,
  printBanner,
  Shell,
  type Status,
  type Terminal,
  type UbootVersion,
} from "@dryboot/ucmd-core";
import { type BoardDescription, boardInfo, encodeVariables } from "./description.ts";
import { families } from "./families/index.ts";
import { stubbed, unmodelled } from "./findings.ts";
import { MediaState } from "./media-state.ts";
import type { BoardHost, Parts, Wiring } from "./wiring.ts";

export type BoardOptions = BoardHost & {
  readonly uboot?: UbootVersion;
  /** Byte strings, set over the loaded environment at each start until the board saves its environment. "" deletes. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Commands that do nothing but return a status. */
  readonly stubs?: Readonly<Record<string, number>>;
  /** The user's own commands. */
  readonly commands?: readonly Command[];
  /** The first contents of `Board.held`. */
  readonly held?: Iterable<readonly [string, boolean]>;
  readonly maxSteps?: number;
  /** What the board has written before. */
  readonly state?: MediaState;
  readonly traceBus?: (access: BusAccess) => void;
};

export interface PowerOptions {
  readonly terminal: Terminal;
  readonly report?: Report;
  /** Keeps RAM and retained registers, as a reset does. */
  readonly warm?: boolean;
  /** Starts a second machine on the same media, with RAM of its own and every command: a stand-in for Linux. */
  readonly aside?: boolean;
  /** Makes a bank of RAM, for a processor that needs it in its own memory. */
  readonly makeRam?: (size: number) => Ram;
}

/** A board with the power on. */
export interface Machine {
  readonly shell: Shell;
  readonly clock: Clock;
  readonly bus: AddressSpace;
  readonly parts: Parts;
  /** The devices that families listed, by name. */
  readonly devices: ReadonlyMap<string, Stateful>;
  /** U-Boot's start-up, as far as a loaded environment. Call it within `shell.attempt`. */
  start(options?: { quiet?: boolean }): Promise<void>;
  /** The countdown and `bootcmd`. */
  autoboot(): Promise<Status>;
}

function stub(name: string, status: number): Command {
  return {
    name,
    usage: `a stub that returns ${status}`,
    run(shell) {
      shell.report(stubbed(`\`${name}\` is a stub: it did nothing and returned ${status}`));
      return status;
    },
  };
}

/** A command of the real board that has no model. It keeps its place, so that abbreviations mean the same. */
function placeholder(name: string): Command {
  return {
    name,
    usage: "on the board, but not modelled",
    run(shell) {
      shell.report(unmodelled(`dryboot has no model of \`${name}\`: it did nothing and failed`));
      return FAILURE;
    },
  };
}

/** A described board with its media. It holds what outlives a reset, and builds the rest anew at each power-on. */
export class Board {
  readonly description: BoardDescription;
  readonly options: BoardOptions;
  readonly state: MediaState;
  /** The buttons that are held down and the input pins that are pulled high or low, by name as a byte string. */
  readonly held: Map<string, boolean>;
  /** Where media can go, such as `mmc0`. */
  readonly slots: readonly string[];
  #retained = new Map<string, unknown>();
  #environmentSaved = false;
  /** The environment that the first start loaded, shared with forks. Another one means that it has been saved since. */
  #first: { environment?: string } = {};

  constructor(description: BoardDescription, options: BoardOptions = {}) {
    this.description = description;
    this.options = options;
    this.state = options.state ?? new MediaState();
    this.held = new Map(options.held);
    const slots = families.flatMap((family) => family.slots?.(description) ?? []);
    this.slots = slots;
    for (const slot of Object.keys(options.media ?? {})) {
      if (slots.includes(slot)) continue;
      throw new InputError(`board ${description.name} has no ${slot}; it has ${slots.join(", ") || "no media"}`);
    }
  }

  /** A board that is switched off, with its own copy of all that this one has stored. */
  fork(): Board {
    const copy = new Board(this.description, { ...this.options, state: this.state.fork(), held: this.held });
    copy.#environmentSaved = this.#environmentSaved;
    copy.#first = this.#first;
    return copy;
  }

  async powerOn({
    terminal,
    report,
    warm = false,
    aside = false,
    makeRam = (size) => new Ram({ size }),
  }: PowerOptions): Promise<Machine> {
    const { description, options } = this;
    if (!warm && !aside) this.#retained = new Map();
    const { only, without = [], stubs: described } = (!aside && description.commands) || {};
    const stubs = aside ? {} : { ...described, ...options.stubs };
    const own = [...(options.commands ?? []), ...Object.entries(stubs).map(([name, status]) => stub(name, status))];
    const commands = new CommandTable(
      (name) =>
        own.some((command) => command.name === name) || ((only?.includes(name) ?? true) && !without.includes(name)),
    );
    const devices = new Map<string, Stateful>();
    const steps: Parameters<Wiring["onStart"]>[0][] = [];
    const lateSteps: typeof steps = [];
    let shell: Shell | undefined;
    const tell = (finding: Finding) => (shell ? shell.report(finding) : report?.(finding));

    const wiring = this.#wiring(tell, makeRam, aside ? new Map() : this.#retained, {
      host: await this.#host(),
      aside,
      keep: (name, device) => devices.set(name, device),
      addCommands: (loader) => commands.addLater(loader),
      onStart: (step, first) => (first ? steps.unshift(step) : steps.push(step)),
      onEnvironment: (step) => lateSteps.push(step),
    });
    for (const family of families) await family.wire(wiring);
    if (only) commands.addLater(async () => only.map(placeholder));
    const { bus, clock, parts } = wiring;
    this.#mapRam(wiring);

    let silent = false;
    const started = new Shell({
      board: { ...wiring.info, ...parts.boardInfo },
      bus: parts.consoleBus ?? bus,
      clock,
      terminal: muted(terminal, () => silent),
      commands,
      environmentStore: this.#noteSaves(parts),
      report,
      maxSteps: options.maxSteps,
    });
    shell = started;
    commands.add(...generalCommands(started, parts.volumes), ...own);

    const start = async ({ quiet = false } = {}) => {
      silent = quiet;
      // The bus trace is for what the user runs.
      const { trace } = bus;
      bus.trace = undefined;
      try {
        if (!aside) await parts.bootRom?.(started);
        printBanner(started);
        for (const step of steps) await step(started);
        await started.env.stored.load();
        for (const [name, value] of Object.entries(encodeVariables(description.environment?.setAtStart)))
          started.env.assign(name, value || undefined, true);
        this.#setVariables(started);
        for (const step of lateSteps) await step(started);
      } finally {
        silent = false;
        bus.trace = trace;
      }
    };
    return {
      shell,
      clock,
      bus,
      parts,
      devices,
      start,
      autoboot: () => autoboot(started, this.#bootCounter(wiring), parts.autobootHooks),
    };
  }

  async #host(): Promise<BoardHost> {
    const shipped = await Promise.all(families.flatMap((family) => family.shipped?.(this.description) ?? []));
    return shipped.length > 0
      ? { ...this.options, media: Object.assign({}, ...shipped, this.options.media) }
      : this.options;
  }

  #wiring(
    report: Report,
    makeRam: (size: number) => Ram,
    kept: Map<string, unknown>,
    hooks: Pick<Wiring, "aside" | "host" | "keep" | "addCommands" | "onStart" | "onEnvironment">,
  ): Wiring {
    const { description, options } = this;
    const info = boardInfo(description, options.uboot);
    const retained = <T>(name: string, create: () => T): T => {
      if (!kept.has(name)) kept.set(name, create());
      return kept.get(name) as T;
    };
    const bus = new AddressSpace({
      addressBits: info.wordBits,
      byteOrder: info.architecture === "powerpc" ? "big" : "little",
    });
    bus.trace = options.traceBus;
    return {
      description,
      info,
      clock: new Clock(),
      bus,
      ram: description.ram.map(({ base, size }, i) => ({ base, device: retained(`ram${i}`, () => makeRam(size)) })),
      report,
      parts: {},
      storage: (name, make) => this.state.open(name, make),
      retained,
      held: this.held,
      ...hooks,
    };
  }

  #setVariables({ env }: Shell): void {
    const variables = Object.entries(this.options.variables ?? {});
    if (variables.length === 0) return;
    const loaded = JSON.stringify(env.entries());
    this.#first.environment ??= loaded;
    if (this.#environmentSaved || loaded !== this.#first.environment) return;
    for (const [name, value] of variables) env.assign(name, value || undefined, true);
  }

  #mapRam({ ram, bus, retained }: Wiring): void {
    try {
      for (const { base, device } of ram) bus.map(base, device);
      for (const { base, size } of this.description.sram ?? []) {
        const blank = () => {
          const sram = new Ram({ size });
          sram.writeBytes(0, new Uint8Array(size), { source: "the chip's SRAM", address: base, size });
          return sram;
        };
        bus.map(base, retained(`sram@${base}`, blank));
      }
    } catch (error) {
      throw error instanceof RangeError ? new InputError(`board ${this.description.name}: ${error.message}`) : error;
    }
  }

  #noteSaves({ environmentStore: store }: Parts): Parts["environmentStore"] {
    const type = this.description.environment?.store?.type ?? "nowhere";
    if (!store && type !== "nowhere") {
      throw new InputError(
        `board ${this.description.name} stores its environment in ${type}, but describes no such medium`,
      );
    }
    return (
      store && {
        name: store.name,
        read: store.read.bind(store),
        chose: store.chose?.bind(store),
        peek: store.peek?.bind(store),
        write: async (...args) => {
          const error = await store.write(...args);
          this.#environmentSaved ||= error === 0;
          return error;
        },
      }
    );
  }

  #bootCounter({ description, retained }: Wiring): BootCounter | undefined {
    if (description.bootCount !== "register")
      return description.bootCount === "environment" ? environmentBootCounter : undefined;
    const register = retained("bootcount", () => ({ count: 0 }));
    return {
      load: () => register.count,
      store: (_, count) => {
        register.count = count;
      },
    };
  }
}

function muted(terminal: Terminal, silent: () => boolean): Terminal {
  return {
    live: terminal.live,
    write: (text) => silent() || terminal.write(text),
    read: (timeout) => terminal.read(timeout),
    takeInterrupt: () => terminal.takeInterrupt(),
    pause: (nanoseconds) => terminal.pause(nanoseconds),
    setBinary: (binary) => terminal.setBinary?.(binary),
  };
}
