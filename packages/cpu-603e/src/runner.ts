import type { Core } from "./model/core.ts";
import { Exception } from "./model/exceptions.ts";
import { PAGE_MASK } from "./model/layout.ts";
import { type Watchpoint, WatchpointHit } from "./model/memory.ts";
import { Msr } from "./model/registers.ts";
import { type Polled, WaitingLoops } from "./model/waiting.ts";
import { Translator } from "./translator/translator.ts";

/** Why the processor gave control back. */
export type Stop =
  | { readonly reason: "time" | "requested" | "breakpoint" }
  | { readonly reason: "watchpoint"; readonly watchpoint: Watchpoint }
  /** `stuck`: it waits, and nothing can end the wait. `crash`: a checkstop, or endless exceptions. */
  | { readonly reason: "stuck" | "crash"; readonly message: string };

/** What an idle processor waits for: something that it polls, or an interrupt to end its doze. */
export type Wait = Polled | "interrupt";

/** Runs a core through time: it delivers interrupts, skips waits, and chooses between interpreter and translator. */
export class Runner {
  readonly breakpoints = new Set<number>();
  readonly waiting: WaitingLoops;
  /** Cycles that were skipped, in doze or in waiting loops. */
  idleCycles = 0;
  lastWait: Wait | undefined;
  readonly #core: Core;
  readonly #translator: Translator | undefined;
  readonly #translateAfter: number;
  #stop: Stop | undefined;

  constructor(core: Core, memory: WebAssembly.Memory, translateAfter: number) {
    this.#core = core;
    this.#translateAfter = translateAfter;
    this.#translator = translateAfter === Infinity ? undefined : new Translator(core, memory, this.breakpoints);
    this.waiting = new WaitingLoops(core, () => !this.#stop && !this.#isBreakpoint(core.pc));
  }

  requestStop(stop: Stop): void {
    this.#stop ??= stop;
    this.#core.horizon = 0;
  }

  run(duration: number): Stop {
    const core = this.#core;
    return this.#guarded(() => {
      const end = core.cycleAt(core.clock.now + duration);
      while (!this.#stop && !core.failure && core.cycles < end) {
        this.#advance(Math.min(end, core.cycleAt(core.clock.nextDeadline), core.timers.deadline));
        core.syncClock();
      }
    });
  }

  /** One instruction, with interrupts held back so that a debugger can follow the code. */
  step(): Stop {
    return this.#guarded(() => this.#core.step());
  }

  #guarded(work: () => void): Stop {
    const core = this.#core;
    this.#stop = undefined;
    core.syncClock();
    try {
      if (!core.failure) work();
    } catch (error) {
      if (!(error instanceof WatchpointHit)) throw error;
      this.requestStop({ reason: "watchpoint", watchpoint: error.watchpoint });
    }
    core.syncClock();
    return core.failure ? { reason: "crash", message: core.failure } : (this.#stop ?? { reason: "time" });
  }

  /** Makes some progress. Nothing outside the core happens before cycle `limit`. */
  #advance(limit: number): void {
    const core = this.#core;
    const [start, interrupt] = [core.cycles, core.pendingInterrupt];
    if (interrupt) {
      core.take(new Exception(interrupt));
    } else if (core.asleep) {
      core.cycles = limit;
      this.#idled(start, "interrupt");
    } else if (start >= this.waiting.nextLook) {
      const awaited = this.waiting.look(limit);
      if (awaited) this.#idled(start, awaited);
    } else if (core.singleStepping) {
      if (this.#isBreakpoint(core.pc)) this.requestStop({ reason: "breakpoint" });
      else core.step();
    } else {
      core.horizon = Math.min(limit, this.waiting.nextLook);
      try {
        this.#runToHorizon();
      } catch (error) {
        if (!(error instanceof Exception)) throw error;
        core.take(error);
      }
    }
  }

  #idled(since: number, wait: Wait): void {
    const core = this.#core;
    this.idleCycles += core.cycles - since;
    this.lastWait = wait;
    const blindly = wait === "interrupt" ? "dozes" : wait === "memory" && "spins";
    if (!blindly || core.msr & Msr.EE || core.clock.nextDeadline !== Infinity) return;
    this.requestStop({ reason: "stuck", message: `the processor ${blindly} with interrupts off` });
  }

  #runToHorizon(): void {
    const core = this.#core;
    const translator = this.#translator;
    let [ranOn, mustInterpret] = [false, false];
    while (core.cycles < core.horizon) {
      const { pc } = core;
      const page = core.memory.codePage(pc);
      if (translator && !mustInterpret) {
        const index = (pc & PAGE_MASK) >> 2;
        const entry = page.entries[index] ?? 0;
        if (entry > 0) {
          mustInterpret = translator.run();
          ranOn = false;
          continue;
        }
        if (!ranOn && -entry >= this.#translateAfter && core.memory.isWhole(page)) {
          translator.translate(page, pc & PAGE_MASK);
          continue;
        }
        if (!ranOn) page.entries[index] = entry - 1;
      }
      if (this.#isBreakpoint(pc)) {
        this.requestStop({ reason: "breakpoint" });
      } else {
        core.execute(page, pc);
        ranOn = core.pc === pc + 4 && (core.pc & PAGE_MASK) !== 0;
        mustInterpret = false;
      }
    }
  }

  #isBreakpoint(pc: number): boolean {
    return this.breakpoints.size > 0 && this.breakpoints.has(pc >>> 0);
  }
}
