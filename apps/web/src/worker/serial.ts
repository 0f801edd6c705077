import { fromByteString } from "@dryboot/bytes";
import { PowerCut } from "@dryboot/register-bus";
import { LiveTerminal } from "@dryboot/ucmd-core";

/** More than the page's scrollback holds. */
const MAX_BACKLOG = 256 << 10;
const ENTER = 0x0d;
const LEFT_OUT = "\n[earlier output is left out]\n";

/** The board's output on its way to the page. One piece is in flight at a time, so a flood cannot swamp the page. */
export class Outbox {
  readonly #send: (bytes: Uint8Array) => Promise<void>;
  #pending = "";
  #draining: Promise<void> | undefined;

  constructor(send: (bytes: Uint8Array) => Promise<void>) {
    this.#send = send;
  }

  readonly write = (text: string): void => {
    this.#pending += text;
    if (this.#pending.length > 2 * MAX_BACKLOG) this.#pending = LEFT_OUT + this.#pending.slice(-MAX_BACKLOG);
    this.#draining ??= Promise.resolve().then(() => this.#drain());
  };

  /** Resolves when the page has shown all that was written. */
  async drained(): Promise<void> {
    await this.#draining;
  }

  async #drain(): Promise<void> {
    while (this.#pending !== "") {
      const bytes = fromByteString(this.#pending);
      this.#pending = "";
      await this.#send(bytes);
    }
    this.#draining = undefined;
  }
}

/** The serial line for one spell of power. Once it is cut, any use of it throws. */
export class SerialLine extends LiveTerminal {
  readonly #outbox: Outbox;
  readonly #onIdle: () => void;
  #cut = false;
  #last: number | undefined;

  constructor(outbox: Outbox, onIdle: () => void) {
    super((text) => {
      this.#checkPower();
      outbox.write(text);
    });
    this.#outbox = outbox;
    this.#onIdle = onIdle;
  }

  cut(): void {
    this.#cut = true;
    this.end();
  }

  override async read(timeout: number): Promise<number | undefined> {
    if (this.#last === ENTER || (timeout === Infinity && this.#last === undefined)) this.#onIdle();
    const byte = await super.read(timeout);
    this.#checkPower();
    this.#last = byte;
    return byte;
  }

  override takeInterrupt(): boolean {
    this.#checkPower();
    return super.takeInterrupt();
  }

  override async pause(nanoseconds: number): Promise<void> {
    await Promise.all([super.pause(nanoseconds), this.#outbox.drained()]);
    this.#checkPower();
  }

  #checkPower(): void {
    if (this.#cut) throw new PowerCut("power cut");
  }
}
