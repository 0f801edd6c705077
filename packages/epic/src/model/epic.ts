import {
  type Alarm,
  type Clock,
  Line,
  MILLISECOND,
  RegisterFile,
  type RegisterHooks,
  type Registers,
  type Report,
  SECOND,
  type Stateful,
} from "@dryboot/register-bus";
import { missingEoi } from "../findings.ts";
import { epicRegisters } from "./registers.ts";
import { DIRECT_INPUTS, type InternalSource, SERIAL_INPUTS, type Source, type SourceName, sources } from "./sources.ts";
import { Timer, type TimerState } from "./timer.ts";

export interface EpicOptions {
  readonly clock: Clock;
  /** The memory bus clock in hertz. The timers count at an eighth of it. */
  readonly frequency: number;
  /** Whether the chip has the two UART sources, as the MPC8245 does. */
  readonly uarts?: boolean;
  readonly report?: Report;
}

/** A source as an inspector shows it. */
export interface SourceStatus {
  readonly name: SourceName;
  readonly vector: number;
  readonly priority: number;
  readonly masked: boolean;
  readonly pending: boolean;
  readonly inService: boolean;
}

export interface EpicState {
  registers: Record<string, number>;
  sources: { level: boolean; latched: boolean; deadline: number }[];
  inService: Service[];
  timers: TimerState[];
  deadlines: { frame: number; overdue: number };
}

interface Service {
  readonly name: SourceName;
  readonly priority: number;
}

interface Input extends Source {
  readonly line: Line;
  readonly control: NonNullable<Registers<typeof epicRegisters>[Source["register"]]>;
  /** The pin as it was last sampled. */
  level: boolean;
  /** An edge or an expiry that has not been acknowledged. */
  latched: boolean;
  expiry?: { readonly timer: Timer; readonly alarm: Alarm };
}

/** How long a request may wait behind an interrupt in service before that counts as a missing EOI. */
const EOI_PATIENCE = 100 * MILLISECOND;

/** The embedded programmable interrupt controller: a one-processor OpenPIC. */
export class Epic implements Stateful<EpicState> {
  /** The registers: map this on a bus. */
  readonly file: RegisterFile<typeof epicRegisters>;
  /** To the core's interrupt input. */
  readonly interrupt = new Line();
  /** The L_INT pin: in pass-through mode, the internal sources leave the chip here. */
  readonly localInterrupt = new Line();
  /** To the core's soft reset input. */
  readonly softReset = new Line();
  readonly timers: readonly Timer[];
  readonly #options: EpicOptions;
  readonly #inputs: Input[];
  readonly #pins: Input[];
  readonly #frame: Alarm;
  readonly #overdue: Alarm;
  /** Innermost last. */
  #inService: Service[] = [];
  /** The inputs that are unmasked, or were masked while active. Most are neither, and need no looking at. */
  #watched: Input[] = [];

  constructor(options: EpicOptions) {
    const { clock, frequency, report } = options;
    this.#options = options;
    const present = sources.filter(({ name }) => options.uarts || !name.startsWith("uart"));
    this.timers = present.filter(({ kind }) => kind === "timer").map(() => new Timer(clock, (8 * SECOND) / frequency));
    this.file = new RegisterFile(epicRegisters, this.#hooks(), report);
    this.#inputs = present.flatMap((source) => {
      const control = this.file.registers[source.register];
      return control ? { ...source, control, line: new Line(), level: false, latched: false } : [];
    });
    this.#pins = this.#inputs.filter(({ kind }) => kind === "external");
    this.#frame = clock.alarm(() => this.#sample());
    this.#overdue = clock.alarm(() => this.#reportMissingEoi());
    for (const [n, input] of this.#inputs.entries()) {
      input.line.watch(() => (input.kind === "external" ? this.#pinChanged() : this.#update()));
      const timer = this.timers[n];
      if (timer) this.#connectTimer(input, timer);
    }
    this.file.registers.FRR.NIRQ.value = present.length - 1;
  }

  /** An input. `irq0` to `irq15` are pins, low until driven; the internal sources are active high. */
  input(name: InternalSource | `irq${number}`): Line {
    const input = this.#inputs.find((candidate) => candidate.name === name);
    if (!input) throw new RangeError(`this EPIC has no input ${name}`);
    return input.line;
  }

  /** Every source, without the side effects of reading registers. */
  get status(): SourceStatus[] {
    return this.#inputs.map((input) => ({
      name: input.name,
      vector: input.control.VECTOR.value,
      priority: input.control.PRIORITY.value,
      masked: input.control.M.value === 1,
      pending: this.#requests(input),
      inService: this.#serves(input),
    }));
  }

  /** Brings the timers' count registers up to date, as reading one does. */
  updateCounts(): void {
    for (const [n, timer] of this.timers.entries()) {
      const current = this.file.registers[`GTCCR${n}`];
      if (current) current.value = (timer.toggle << 31) | timer.count;
    }
  }

  saveState(): EpicState {
    return {
      registers: this.file.saveState(),
      sources: this.#inputs.map(({ level, latched, expiry }) => ({
        level,
        latched,
        deadline: expiry?.alarm.deadline ?? Infinity,
      })),
      inService: [...this.#inService],
      timers: this.timers.map((timer) => timer.saveState()),
      deadlines: { frame: this.#frame.deadline, overdue: this.#overdue.deadline },
    };
  }

  /** Restore whatever drives the inputs first. */
  restoreState(state: EpicState): void {
    this.file.restoreState(state.registers);
    for (const [n, timer] of state.timers.entries()) this.timers[n]?.restoreState(timer);
    for (const [n, { level, latched, deadline }] of state.sources.entries()) {
      const input = this.#inputs[n];
      if (input) Object.assign(input, { level, latched }).expiry?.alarm.setAt(deadline);
    }
    this.#inService = [...state.inService];
    this.#frame.setAt(state.deadlines.frame);
    this.#overdue.setAt(state.deadlines.overdue);
    this.#maskChanged();
  }

  #hooks(): Record<string, RegisterHooks> {
    const hooks: Record<string, RegisterHooks> = {
      GCR: { afterWrite: () => this.#configure() },
      EICR: { afterWrite: () => this.#pinChanged() },
      PI: { afterWrite: () => this.softReset.set(this.file.registers.PI.value === 1) },
      PCTPR: { afterWrite: () => this.#update() },
      IACK: { beforeRead: () => this.#acknowledge() },
      EOI: {
        afterWrite: () => {
          this.#inService.pop();
          this.#overdue.cancel();
          this.#update();
        },
      },
    };
    for (const { register } of sources) hooks[register] = { afterWrite: () => this.#maskChanged() };
    for (const [n, timer] of this.timers.entries()) {
      hooks[`GTCCR${n}`] = { beforeRead: () => this.updateCounts() };
      hooks[`GTBCR${n}`] = {
        afterWrite: (previous) => {
          const base = this.file.registers[`GTBCR${n}`];
          if (base) timer.program(base.BASE.value, base.CI.value === 1, (previous & base.CI.mask) !== 0);
        },
      };
    }
    return hooks;
  }

  #connectTimer(input: Input, timer: Timer): void {
    const alarm = this.#options.clock.alarm(() => {
      input.latched = true;
      this.#update();
    });
    input.expiry = { timer, alarm };
    timer.watch(() => this.#armTimer(input));
  }

  /** An expiry changes nothing while the last one is still pending, so no alarm is set for it. */
  #armTimer({ expiry, latched }: Input): void {
    expiry?.alarm.setAt(latched ? Infinity : expiry.timer.expiryAfter(this.#options.clock.now));
  }

  #configure(): void {
    const { GCR, FRR } = this.file.registers;
    if (GCR.R.value) {
      const [mode, features] = [GCR.M.value, FRR.value];
      this.file.reset();
      [GCR.M.value, FRR.value] = [mode, features];
      this.#inService = [];
      for (const input of this.#inputs) input.latched = false;
      for (const timer of this.timers) timer.program(0, true, true);
    }
    this.#pinChanged();
  }

  /** Serial inputs are shifted in one a clock, so a change waits for the end of the frame. */
  #pinChanged(): void {
    const { GCR, EICR } = this.file.registers;
    if (!(GCR.M.value && EICR.SIE.value)) {
      this.#sample();
      return;
    }
    const { clock, frequency } = this.#options;
    const frame = Math.ceil((SERIAL_INPUTS * 2 * Math.max(EICR.R.value, 1) * SECOND) / frequency);
    this.#frame.setAt((Math.floor(clock.now / frame) + 1) * frame);
    this.#update();
  }

  #sample(): void {
    const { GCR, EICR } = this.file.registers;
    for (const input of this.#pins.slice(0, EICR.SIE.value ? SERIAL_INPUTS : DIRECT_INPUTS)) {
      if (input.level === input.line.level) continue;
      input.level = input.line.level;
      const { S, P } = input.control;
      if (GCR.M.value && !S.value && +input.level === P.value) input.latched = true;
    }
    this.#update();
  }

  #requests(input: Input): boolean {
    if (input.kind === "internal") return input.line.level;
    if (!input.control.S.value) return input.latched;
    const connected = this.file.registers.EICR.SIE.value || this.#pins.indexOf(input) < DIRECT_INPUTS;
    return Boolean(connected) && +input.level === input.control.P.value;
  }

  #serves({ name }: Input): boolean {
    return this.#inService.some((service) => service.name === name);
  }

  /** The most urgent request that the task priority lets through. */
  #winner(): Input | undefined {
    let [winner, priority]: [Input | undefined, number] = [undefined, this.file.registers.PCTPR.value];
    for (const input of this.#watched) {
      const { M, PRIORITY } = input.control;
      if (!M.value && PRIORITY.value > priority && this.#requests(input)) [winner, priority] = [input, PRIORITY.value];
    }
    return this.file.registers.GCR.M.value ? winner : undefined;
  }

  #outranksService({ control }: Input): boolean {
    return control.PRIORITY.value > (this.#inService.at(-1)?.priority ?? 0);
  }

  #acknowledge(): void {
    const { IACK, SVR } = this.file.registers;
    const winner = this.#winner();
    if (!winner || !this.#outranksService(winner)) {
      IACK.value = SVR.value;
      if (winner) this.#reportMissingEoi();
      return;
    }
    IACK.value = winner.control.VECTOR.value;
    this.#inService.push({ name: winner.name, priority: winner.control.PRIORITY.value });
    winner.latched = false;
    this.#armTimer(winner);
    this.#update();
  }

  #maskChanged(): void {
    this.#watched = this.#inputs.filter(({ control }) => !control.M.value || control.A.value);
    this.#update();
  }

  #update(): void {
    const mixed = this.file.registers.GCR.M.value === 1;
    for (const input of this.#watched) {
      input.control.A.value = +((!input.control.M.value && this.#requests(input)) || this.#serves(input));
    }
    const winner = this.#winner();
    const blocked = winner !== undefined && !this.#outranksService(winner);
    if (!blocked) this.#overdue.cancel();
    else if (this.#overdue.deadline === Infinity) this.#overdue.setAfter(EOI_PATIENCE);
    this.localInterrupt.set(!mixed && this.#inputs.some(({ kind, line }) => kind === "internal" && line.level));
    this.interrupt.set(mixed ? winner !== undefined && !blocked : this.#pins[0]?.line.level === true);
  }

  #reportMissingEoi(): void {
    const [waiting, served] = [this.#winner()?.name, this.#inService.at(-1)?.name];
    this.#options.report?.(missingEoi(`EPIC holds back ${waiting}, because ${served} is still in service`));
  }
}
