import type { Cpu603e } from "../cpu.ts";
import type { FlowObserver } from "../model/core.ts";
import { Msr } from "../model/registers.ts";
import type { SymbolTable } from "./symbols.ts";

/** An index in the symbol table, or the name of an exception, or `unknown`. */
export type Callee = number | string;

/** Each `exit` belongs to the last `enter` that has had none. */
export interface CallListener {
  enter(callee: Callee): void;
  exit(callee: Callee): void;
}

interface Frame {
  readonly callee: Callee;
  /** Absent for an exception, whose handler may go back to anywhere. */
  readonly returnsTo: number | undefined;
  /** r1, which is the same before a call and after it. */
  readonly stack: number;
}

const UNKNOWN = "unknown";
/** A jump that finds r1 this far from where its function started is on another stack. */
const STACK_GAP = 4096;
const [MAX_DEPTH, MAX_PARKED] = [512, 1024];

const keyOf = (returnsTo: number, stack: number) => `${returnsTo} ${stack}`;

/**
 * Works out function entries and exits from the branches that a processor takes. It follows tail calls, exceptions and
 * switches between threads: a thread's functions all exit when it is switched out, and enter again when it is back.
 */
export class CallTracer implements FlowObserver {
  readonly #cpu: Cpu603e;
  readonly #symbols: SymbolTable;
  readonly #listener: CallListener;
  #frames: Frame[] = [];
  /** The threads that are switched out, by the return that will resume them. */
  readonly #parked = new Map<string, Frame[]>();

  constructor(cpu: Cpu603e, symbols: SymbolTable, listener: CallListener) {
    this.#cpu = cpu;
    this.#symbols = symbols;
    this.#listener = listener;
    this.#begin(cpu.get("pc"));
  }

  branch(target: number, returnsTo: number | undefined): void {
    const stack = this.#cpu.get("r1");
    if (returnsTo !== undefined) {
      this.#call(target, returnsTo, stack);
      return;
    }
    const depth = this.#frames.findLastIndex((frame) => frame.returnsTo === target && frame.stack === stack);
    if (depth >= 0) this.#unwind(depth);
    else this.#jump(target, stack);
  }

  exception(name: string): void {
    this.#push({ callee: name, returnsTo: undefined, stack: this.#cpu.get("r1") });
  }

  resume(target: number): void {
    const stack = this.#cpu.get("r1");
    const depth = this.#frames.findLastIndex((frame) => frame.returnsTo === undefined && frame.stack === stack);
    if (depth >= 0) this.#unwind(depth);
    else if (this.#cpu.get("msr") & Msr.PR) this.#begin(target);
    else this.#jump(target, stack);
  }

  /** Exits from all that is running. */
  finish(): void {
    this.#unwind(0);
  }

  #call(target: number, returnsTo: number, stack: number): void {
    const found = this.#symbols.find(target);
    // Such a branch only reads the program counter.
    if (target === returnsTo || (found?.offset && found.index === this.#symbols.find(returnsTo)?.index)) return;
    this.#push({ callee: found?.index ?? UNKNOWN, returnsTo, stack });
  }

  #jump(target: number, stack: number): void {
    const top = this.#frames.at(-1);
    const found = this.#symbols.find(target);
    const callee = found?.index ?? UNKNOWN;
    if (top?.returnsTo === undefined || (callee === top.callee && target !== top.returnsTo)) return;
    const key = keyOf(target, stack);
    const thread = this.#parked.get(key);
    if (thread || target === top.returnsTo || Math.abs(stack - top.stack) >= STACK_GAP) {
      this.#parked.delete(key);
      if (this.#parked.size === MAX_PARKED) this.#parked.clear();
      this.#parked.set(keyOf(top.returnsTo, top.stack), this.#frames.slice(0, -1));
      this.#begin(target, thread);
      return;
    }
    const outer = found?.offset ? this.#frames.findLastIndex((frame) => frame.callee === callee) : -1;
    this.#unwind(outer >= 0 ? outer + 1 : this.#frames.length - 1);
    if (outer < 0) this.#push({ ...top, callee });
  }

  #begin(address: number, thread?: readonly Frame[]): void {
    this.#unwind(0);
    const first = { callee: this.#symbols.find(address)?.index ?? UNKNOWN, returnsTo: -1, stack: this.#cpu.get("r1") };
    for (const frame of thread?.length ? thread : [first]) this.#push(frame);
  }

  #push(frame: Frame): void {
    if (this.#frames.length === MAX_DEPTH) this.#unwind(MAX_DEPTH - 1);
    this.#frames.push(frame);
    this.#listener.enter(frame.callee);
  }

  #unwind(depth: number): void {
    while (this.#frames.length > depth) this.#listener.exit(this.#frames.pop()?.callee ?? UNKNOWN);
  }
}
