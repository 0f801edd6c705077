import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import type { Firmware } from "./firmware.ts";

/** How long the firmware must have been silent before it counts as waiting. */
const SILENCE = 20 * MILLISECOND;
/** Reads of the UART's status that come this close together are a loop that does little else. */
const DENSE_POLLING = 5 * MICROSECOND;

/**
 * `idle`: it does nothing but poll the UART, with no time limit, or it has shown its prompt. `listening`: it would take input, and may also go on
 * without any.
 */
export type Attention = "busy" | "listening" | "idle";

/** The far end of the firmware's serial line: it gathers the output, and judges when to type. */
export class SerialLine {
  /** Whether the awaited text has come. */
  matched = false;
  readonly #firmware: Firmware;
  readonly #until: string | undefined;
  readonly #prompt: string | undefined;
  #unsent = "";
  /** The end of what has been printed. */
  #tail = "";
  #prompted = false;
  #midLine = false;
  #lastActive: number;
  #lastLook: { time: number; polls: number; cycles: number; idleCycles: number };

  constructor(firmware: Firmware, { until, prompt }: { until?: string; prompt?: string }) {
    this.#firmware = firmware;
    this.#until = until?.replaceAll("\r", "");
    this.#prompt = prompt?.replaceAll("\r", "");
    // A machine that has run before is taken to have been left at its prompt.
    this.#prompted = firmware.cpu.cycles > 0;
    this.#lastActive = firmware.cpu.now;
    this.#lastLook = this.#counters();
    firmware.onOutput = (byte) => this.#hear(String.fromCharCode(byte));
  }

  /** What has come since the last call, with LF line ends. A last CR is held back until its meaning is known. */
  takeOutput(all = false): string {
    const holding = !all && this.#silence < SILENCE;
    const held = (holding && /\r{1,2}$/.exec(this.#unsent.slice(-2))?.[0]) || "";
    const text = this.#unsent.slice(0, this.#unsent.length - held.length);
    this.#unsent = held;
    return text.replace(/\r{1,2}\n/g, "\n");
  }

  type(text: string): void {
    this.#lastActive = this.#firmware.cpu.now;
    this.#prompted = false;
    this.#firmware.type(text);
  }

  /** Judges by what the firmware did since the last call. U-Boot throws away what is typed while a command runs. */
  attention(): Attention {
    const { cpu, uart } = this.#firmware;
    const [before, now] = [this.#lastLook, this.#counters()];
    this.#lastLook = now;
    if (uart.unread > 0 || !uart.file.registers.LSR.TEMT.value) this.#lastActive = now.time;
    if (this.#silence < SILENCE) return "busy";
    if (this.#prompt) return this.#prompted ? "idle" : "busy";
    if (uart.file.registers.IER.ERDAI.value) return "listening";
    const polls = now.polls - before.polls;
    if (polls === 0) return "busy";
    const wait = now.idleCycles - before.idleCycles > (now.cycles - before.cycles) / 2 ? cpu.lastWait : undefined;
    if (wait === "device") return "idle";
    const dense = wait === "device and time" || now.time - before.time < polls * DENSE_POLLING;
    return dense || this.#midLine ? "listening" : "busy";
  }

  get #silence(): number {
    return this.#firmware.cpu.now - this.#lastActive;
  }

  #counters() {
    const { cpu, uart } = this.#firmware;
    return { time: cpu.now, polls: uart.statusReads, cycles: cpu.cycles, idleCycles: cpu.idleCycles };
  }

  #hear(char: string): void {
    this.#unsent += char;
    this.#lastActive = this.#firmware.machine.clock.now;
    if (char === "\r") return;
    this.#midLine = char !== "\n";
    this.#tail = (this.#tail + char).slice(-Math.max(1, this.#until?.length ?? 0, this.#prompt?.length ?? 0));
    this.#prompted = this.#prompt !== undefined && this.#tail.endsWith(this.#prompt);
    if (!this.#until || this.matched) return;
    this.matched = this.#tail.endsWith(this.#until);
    if (this.matched) this.#firmware.cpu.stop();
  }
}
