import { type Bus, type Clock, type Line, MICROSECOND, RegisterPort } from "@dryboot/register-bus";
import { DCR, uicRegisters } from "../model/dcr.ts";
import { sourceBit } from "../model/uic.ts";

export interface InstalledHandler {
  readonly source: number;
  readonly name: string;
  readonly run: () => void;
  count: number;
}

/** The handler table, and in place of a core, what runs it as time passes. */
export class Interrupts {
  readonly handlers: InstalledHandler[] = [];
  readonly #uic: RegisterPort<typeof uicRegisters>;

  constructor(dcr: Bus, request: Line, clock: Clock) {
    this.#uic = new RegisterPort(uicRegisters, dcr, DCR.uic);
    this.#uic.write("ER", 0);
    this.#uic.write("PR", 0xffff_ffff);
    this.#uic.write("SR", 0xffff_ffff);
    const exception = clock.alarm(() => {
      this.#dispatch();
      if (request.level) exception.setAfter(MICROSECOND);
    });
    request.watch((level) => exception.setAfter(level ? MICROSECOND : Infinity));
  }

  install(source: number, name: string, run: () => void): void {
    this.handlers.push({ source, name, run, count: 0 });
    this.#uic.write("ER", this.#uic.read("ER") | sourceBit(source));
  }

  /** A source whose handler leaves it asserted is disabled: it would interrupt for ever. */
  #dispatch(): void {
    const pending = this.#uic.read("MSR");
    for (const handler of this.handlers.filter(({ source }) => pending & sourceBit(source))) {
      handler.count++;
      handler.run();
    }
    this.#uic.write("SR", pending);
    const stuck = this.#uic.read("MSR") & pending;
    if (stuck) this.#uic.write("ER", this.#uic.read("ER") & ~stuck);
  }
}
