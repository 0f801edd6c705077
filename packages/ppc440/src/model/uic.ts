import { Line, RegisterFile, type Report, type Stateful } from "@dryboot/register-bus";
import { uicRegisters } from "./dcr.ts";

export const UIC_SOURCES = { uart0: 0, uart1: 1, iic0: 2 } as const;

export const sourceBit = (source: number): number => 2 ** (31 - source);

interface UicState {
  registers: Record<string, number>;
  levels: number;
}

/** A universal interrupt controller, without its critical output. */
export class Uic implements Stateful<UicState> {
  readonly file: RegisterFile<typeof uicRegisters>;
  /** To the core. */
  readonly interrupt = new Line();
  #levels = 0;

  constructor(report?: Report) {
    const update = { afterWrite: () => this.#update() };
    this.file = new RegisterFile(uicRegisters, { SR: update, ER: update, PR: update, TR: update }, report);
  }

  drive(source: number, level: boolean): void {
    const before = this.#active;
    this.#levels = level ? this.#levels | sourceBit(source) : this.#levels & ~sourceBit(source);
    this.file.registers.SR.value |= this.#active & ~before;
    this.#update();
  }

  saveState(): UicState {
    return { registers: this.file.saveState(), levels: this.#levels };
  }

  restoreState({ registers, levels }: UicState): void {
    this.file.restoreState(registers);
    this.#levels = levels;
    this.#update();
  }

  get #active(): number {
    return ~(this.#levels ^ this.file.registers.PR.value);
  }

  /** A level's status bit stays until it is cleared, and cannot be while the level lasts. */
  #update(): void {
    const { SR, ER, TR, MSR } = this.file.registers;
    SR.value |= this.#active & ~TR.value;
    MSR.value = SR.value & ER.value;
    this.interrupt.set(MSR.value !== 0);
  }
}
