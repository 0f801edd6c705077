import { type Bus, type Clock, type Line, MICROSECOND, RegisterPort } from "@dryboot/register-bus";
import { EPIC_OFFSET, epicRegisters } from "../model/registers.ts";
import { type SourceName, sourceNamed, sources } from "../model/sources.ts";

export interface EpicSetup {
  /** Five input pins, sixteen inputs shifted in on one, or IRQ0 straight to the core. The default is `direct`. */
  readonly mode?: "direct" | "serial" | "pass-through";
  /** In serial mode, the memory clock is divided by twice this: 1 to 7. */
  readonly clockRatio?: number;
}

export interface Connection {
  /** 1 to 15. The default is 8. */
  readonly priority?: number;
  /** For a pin. The default is `low`, as PCI has it. */
  readonly trigger?: "low" | "high" | "falling" | "rising";
  /** What `irqinfo` calls the handler. */
  readonly name?: string;
}

/** A source that has or has had a handler. */
export interface Registration {
  readonly source: SourceName;
  readonly name: string;
  /** How often the handler has run. */
  count: number;
}

const SPURIOUS = 0xff;

/** From a request to the first instruction of its handler. */
const LATENCY = MICROSECOND;

/** Sets EPIC up and calls handlers. A source's vector is its place in EPIC's own order. */
export class EpicDriver {
  /** Gets and sets any register, by field. */
  readonly registers: RegisterPort<typeof epicRegisters>;
  readonly #handlers = new Map<number, () => void>();
  readonly #registrations = new Map<number, Registration>();
  #connected: (() => void) | undefined;

  constructor(bus: Bus, eumbbar: number) {
    this.registers = new RegisterPort(epicRegisters, bus, eumbbar + EPIC_OFFSET);
  }

  get registrations(): readonly Readonly<Registration>[] {
    return [...this.#registrations.values()];
  }

  /** Resets EPIC, which masks every source, and opens the task priority. */
  init({ mode = "direct", clockRatio = 4 }: EpicSetup = {}): void {
    this.#handlers.clear();
    this.registers.set("GCR", { R: 1 });
    this.registers.set("GCR", { M: +(mode !== "pass-through") });
    this.registers.set("EICR", { R: clockRatio, SIE: +(mode === "serial") });
    this.setTaskPriority(0);
  }

  /** Only a higher priority than this interrupts. */
  setTaskPriority(priority: number): void {
    this.registers.set("PCTPR", { TASKP: priority });
  }

  /** Registers a handler and unmasks its source. Returns a function that undoes both. */
  connect(source: SourceName, handler: () => void, connection: Connection = {}): () => void {
    const { priority = 8, trigger = "low", name = handler.name || source } = connection;
    const about = sourceNamed(source);
    const vector = sources.indexOf(about);
    const pin = { P: +["high", "rising"].includes(trigger), S: +["high", "low"].includes(trigger) };
    this.#handlers.set(vector, handler);
    this.#registrations.set(vector, { source, name, count: this.#registrations.get(vector)?.count ?? 0 });
    this.registers.set(about.register, {
      ...(about.kind === "external" ? pin : {}),
      PRIORITY: priority,
      VECTOR: vector,
    });
    this.#connected?.();
    return () => {
      this.registers.update(about.register, { M: 1, A: 0 });
      this.#handlers.delete(vector);
    };
  }

  /** Makes a timer expire every `ticks`, each of which is eight memory clocks. */
  startTimer(timer: number, ticks: number): void {
    this.registers.set(`GTBCR${timer}`, { CI: 1, BASE: ticks });
    this.registers.set(`GTBCR${timer}`, { BASE: ticks });
  }

  stopTimer(timer: number): void {
    this.registers.update(`GTBCR${timer}`, { CI: 1 });
  }

  /** The external interrupt routine: acknowledge, handler, EOI. Returns the vector, or nothing if it was spurious. */
  serviceInterrupt(): number | undefined {
    const vector = this.registers.read("IACK");
    if (vector === SPURIOUS) return undefined;
    const registration = this.#registrations.get(vector);
    if (registration) registration.count++;
    try {
      const handler = this.#handlers.get(vector);
      if (handler) handler();
      else this.#maskStray(vector);
    } finally {
      this.registers.write("EOI", 0);
    }
    return vector;
  }

  /**
   * Stands in for a core: while any handler is registered, a request on `line` runs `serviceInterrupt` as time passes.
   * A handler that lets time pass can itself be interrupted by a higher priority.
   */
  takeInterrupts(line: Line, clock: Clock): void {
    const wanted = () => line.level && this.#handlers.size > 0;
    const arm = () => {
      if (wanted() && alarm.deadline === Infinity) alarm.setAfter(LATENCY);
    };
    const alarm = clock.alarm(() => {
      if (wanted() && this.serviceInterrupt() !== undefined) arm();
    });
    line.watch(arm);
    this.#connected = arm;
    arm();
  }

  /** A level that nobody clears would interrupt for ever. */
  #maskStray(vector: number): void {
    for (const { register } of sources) {
      const { A, VECTOR } = this.registers.get(register);
      if (A && VECTOR === vector) this.registers.update(register, { M: 1, A: 0 });
    }
  }
}
