import {
  type AccessSize,
  type Alarm,
  type Clock,
  type Device,
  Line,
  RegisterFile,
  type Report,
  SECOND,
  type Stateful,
} from "@dryboot/register-bus";
import { uartOverrun } from "../findings.ts";
import { DIVISOR_BANK, uartRegisters, WRITE_BANK } from "./registers.ts";

export interface UartOptions {
  readonly clock: Clock;
  /** The input clock in hertz. The baud rate is this over 16 times the divisor. */
  readonly frequency: number;
  readonly name?: string;
  /** Adds AFR, DSR and DCR. */
  readonly mpc8245?: boolean;
  readonly report?: Report;
}

/** What can be wrong with a received character. */
export type LineError = "parity" | "framing" | "break";

export interface UartState {
  registers: Record<string, number>;
  queues: Queues;
  deadlines: number[];
}

/** A received character is its byte, with its LSR error bits above it. */
interface Queues {
  /** Sent to the UART, and still on the wire. */
  incoming: number[];
  received: number[];
  unsent: number[];
  shifting: number | null;
  emptyInterrupt: boolean;
  timedOut: boolean;
  /** MSR's upper four bits, as the other end drives them. */
  modem: number;
}

const FIFO_SIZE = 16;
const TRIGGER_LEVELS = [1, 4, 8, 14];
const ERROR_BITS: Record<LineError, number> = { parity: 0x04, framing: 0x08, break: 0x10 };
const LSR_ERRORS = 0x1e;
const CAUSE = { lineStatus: 0x6, data: 0x4, timeout: 0xc, empty: 0x2, modem: 0x0, none: 0x1 };

const emptyQueues = (): Queues => ({
  incoming: [],
  received: [],
  unsent: [],
  shifting: null,
  emptyInterrupt: false,
  timedOut: false,
  modem: 0,
});

const copy = (queues: Queues): Queues => ({
  ...queues,
  incoming: [...queues.incoming],
  received: [...queues.received],
  unsent: [...queues.unsent],
});

/** A 16550A. Characters take their real time on the wire. */
export class Uart16550 implements Device, Stateful<UartState> {
  readonly name: string;
  readonly size: number;
  readonly byteOrder = "little";
  readonly file: RegisterFile<typeof uartRegisters>;
  readonly interrupt = new Line();
  /** Hears each character when its stop bit has left. */
  onTransmit: ((byte: number) => void) | undefined;
  /** How often software has read LSR, which tells a host when it is looking for input. */
  statusReads = 0;
  /** Makes the other end wait while the receiver is full, so that typed-ahead input is never overrun. */
  flowControl = false;
  /** The input clock in hertz. */
  frequency: number;
  readonly #options: UartOptions;
  readonly #alarms: Record<"sent" | "arrived" | "timeout", Alarm>;
  #queues = emptyQueues();

  constructor(options: UartOptions) {
    const { clock, name = "uart", report } = options;
    this.name = name;
    this.size = options.mpc8245 ? 0x100 : 8;
    this.frequency = options.frequency;
    this.#options = options;
    const thenUpdate = (action: () => void) => () => {
      action();
      this.#update();
    };
    const retime = () => this.#listen(true);
    this.file = new RegisterFile(
      { ...uartRegisters, name } as typeof uartRegisters,
      {
        RBR: { beforeRead: () => this.#take(), afterRead: () => this.#update() },
        THR: { afterWrite: thenUpdate(() => this.#hold()) },
        DLL: { afterWrite: retime },
        DLM: { afterWrite: retime },
        IER: { afterWrite: (previous) => this.#enable(previous) },
        IIR: { afterRead: () => this.#identified() },
        FCR: { afterWrite: (previous) => this.#controlFifos(previous) },
        MCR: { afterWrite: thenUpdate(() => this.#sampleModem()) },
        LSR: { afterRead: () => this.#statusRead() },
        MSR: { afterRead: () => this.#update() },
      },
      report,
    );
    this.#alarms = {
      sent: clock.alarm(thenUpdate(() => this.#sent())),
      arrived: clock.alarm(thenUpdate(() => this.#arrived())),
      timeout: clock.alarm(
        thenUpdate(() => {
          this.#queues.timedOut = true;
        }),
      ),
    };
  }

  get baudRate(): number {
    const { DLL, DLM } = this.file.registers;
    return this.frequency / 16 / (DLM.value * 256 + DLL.value || 0x10000);
  }

  /** Characters given to `receive` that software has not read yet. */
  get unread(): number {
    return this.#queues.incoming.length + this.#queues.received.length;
  }

  /** Sends characters to the UART. They arrive one after another, at its own baud rate. */
  receive(bytes: Iterable<number>, error?: LineError): void {
    for (const byte of bytes) this.#queues.incoming.push((byte & 0xff) | (error ? ERROR_BITS[error] << 8 : 0));
    this.#listen();
  }

  /** Drives the modem inputs. Those not named are negated. */
  setModemInputs({ cts = false, dsr = false, ri = false, dcd = false }): void {
    this.#queues.modem = (+cts << 4) | (+dsr << 5) | (+ri << 6) | (+dcd << 7);
    this.#sampleModem();
    this.#update();
  }

  read(offset: number, size: AccessSize): number {
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.file.read(this.#banked(offset + i, "read"), 1) << (8 * i);
    return value >>> 0;
  }

  write(offset: number, size: AccessSize, value: number): void {
    for (let i = 0; i < size; i++) this.file.write(this.#banked(offset + i, "write"), 1, (value >>> (8 * i)) & 0xff);
  }

  describe(offset: number, _size: AccessSize, value: number, kind: "read" | "write"): string | undefined {
    return this.file.describe(this.#banked(offset, kind), 1, value & 0xff);
  }

  saveState(): UartState {
    const deadlines = Object.values(this.#alarms).map(({ deadline }) => deadline);
    return { registers: this.file.saveState(), queues: copy(this.#queues), deadlines };
  }

  restoreState({ registers, queues, deadlines }: UartState): void {
    this.file.restoreState(registers);
    this.#queues = copy(queues);
    for (const [i, alarm] of Object.values(this.#alarms).entries()) alarm.setAt(deadlines[i] ?? Infinity);
    this.#update();
  }

  #banked(address: number, kind: "read" | "write"): number {
    // The MPC8245 decodes five address lines.
    const offset = address & (WRITE_BANK - 1);
    if (offset > 2) return offset;
    if (this.file.registers.LCR.DLAB.value && (offset < 2 || this.#options.mpc8245)) return DIVISOR_BANK + offset;
    return kind === "write" && offset !== 1 ? WRITE_BANK + offset : offset;
  }

  get #depth(): number {
    return this.file.registers.FCR.FEN.value ? FIFO_SIZE : 1;
  }

  get #characterTime(): number {
    const { WLS, NSTB, PEN } = this.file.registers.LCR;
    const stopBits = NSTB.value ? (WLS.value === 0 ? 1.5 : 2) : 1;
    return Math.ceil(((6 + WLS.value + PEN.value + stopBits) * SECOND) / this.baudRate);
  }

  #hold(): void {
    const queues = this.#queues;
    if (queues.unsent.length >= this.#depth) {
      this.#options.report?.(
        uartOverrun(`${this.name} THR was written while full, and a character was lost`, "Wait for LSR[THRE]."),
      );
      queues.unsent.pop();
    }
    queues.unsent.push(this.file.registers.THR.value);
    queues.emptyInterrupt = false;
    if (queues.shifting !== null) return;
    // The request drops for a moment, which an edge-triggered controller needs.
    this.#update();
    this.#shiftNext();
  }

  #shiftNext(): void {
    const queues = this.#queues;
    queues.shifting = queues.unsent.shift() ?? null;
    if (queues.shifting === null) return;
    if (queues.unsent.length === 0) queues.emptyInterrupt = true;
    this.#alarms.sent.setAfter(this.#characterTime);
  }

  #sent(): void {
    const { LCR, MCR } = this.file.registers;
    const byte = (this.#queues.shifting ?? 0) & (0xff >> (3 - LCR.WLS.value));
    this.#shiftNext();
    if (MCR.LOOP.value) this.#accept(LCR.SB.value ? ERROR_BITS.break << 8 : byte);
    else if (!LCR.SB.value) this.onTransmit?.(byte);
  }

  #listen(afresh = false): void {
    const { incoming, received } = this.#queues;
    if (incoming.length === 0 || (this.flowControl && received.length >= this.#depth)) return;
    if (afresh || this.#alarms.arrived.deadline === Infinity) this.#alarms.arrived.setAfter(this.#characterTime);
  }

  #arrived(): void {
    const { LCR, MCR } = this.file.registers;
    const character = this.#queues.incoming.shift();
    if (character !== undefined && !MCR.LOOP.value) this.#accept(character & (0xff00 | (0xff >> (3 - LCR.WLS.value))));
    this.#listen();
  }

  #accept(character: number): void {
    const { received } = this.#queues;
    if (received.length >= this.#depth) {
      this.file.registers.LSR.OE.value = 1;
      this.#options.report?.(uartOverrun(`${this.name} received a character while full, and lost one`));
      // A full FIFO keeps what it has; a lone buffer is overwritten.
      if (this.#depth > 1) return;
      received.pop();
    }
    if (received.push(character) === 1) this.file.registers.LSR.value |= character >> 8;
    if (!this.#queues.timedOut) this.#restartTimeout();
  }

  #take(): void {
    const { RBR, LSR } = this.file.registers;
    const { received } = this.#queues;
    RBR.value = (received.shift() ?? RBR.value) & 0xff;
    LSR.value |= (received[0] ?? 0) >> 8;
    this.#restartTimeout();
    this.#listen();
  }

  #restartTimeout(): void {
    this.#queues.timedOut = false;
    const waiting = this.#depth > 1 && this.#queues.received.length > 0;
    this.#alarms.timeout.setAfter(waiting ? 4 * this.#characterTime : Infinity);
  }

  #enable(previous: number): void {
    const { ETHREI } = this.file.registers.IER;
    if (ETHREI.value && !(previous & ETHREI.mask)) this.#queues.emptyInterrupt = this.#queues.unsent.length === 0;
    this.#update();
  }

  /** Drivers spin on LSR, and a read changes something only if it clears an error that was interrupting. */
  #statusRead(): void {
    this.statusReads++;
    if (this.interrupt.level) this.#update();
  }

  #identified(): void {
    if (this.#cause() !== CAUSE.empty) return;
    this.#queues.emptyInterrupt = false;
    this.#update();
  }

  #controlFifos(previous: number): void {
    const { FEN, RFR, TFR } = this.file.registers.FCR;
    const queues = this.#queues;
    const switched = FEN.value !== (previous & FEN.mask);
    if (switched || (FEN.value && RFR.value)) {
      queues.received = [];
      this.#restartTimeout();
      this.#listen();
    }
    if ((switched || (FEN.value && TFR.value)) && queues.unsent.length > 0) {
      queues.unsent = [];
      queues.emptyInterrupt = true;
    }
    RFR.value = TFR.value = 0;
    this.#update();
  }

  #sampleModem(): void {
    const { MCR, MSR } = this.file.registers;
    const looped = (MCR.RTS.value << 4) | (MCR.DTR.value << 5) | (MCR.OUT1.value << 6) | (MCR.OUT2.value << 7);
    const now = MCR.LOOP.value ? looped : this.#queues.modem;
    // RI counts only as it falls.
    const changed = (now ^ MSR.value) & 0xf0 & ~(now & MSR.RI.mask);
    MSR.value = now | (MSR.value & 0x0f) | (changed >> 4);
  }

  get #triggered(): boolean {
    const level = this.#depth > 1 ? TRIGGER_LEVELS[this.file.registers.FCR.RTL.value] : 1;
    return this.#queues.received.length >= (level ?? 1);
  }

  #cause(): number {
    const { IER, LSR, MSR } = this.file.registers;
    if (IER.ERLSI.value && LSR.value & LSR_ERRORS) return CAUSE.lineStatus;
    if (IER.ERDAI.value && this.#triggered) return CAUSE.data;
    if (IER.ERDAI.value && this.#queues.timedOut) return CAUSE.timeout;
    if (IER.ETHREI.value && this.#queues.emptyInterrupt) return CAUSE.empty;
    return IER.EMSI.value && MSR.value & 0x0f ? CAUSE.modem : CAUSE.none;
  }

  #update(): void {
    const { LSR, IIR, FCR, DSR } = this.file.registers;
    const { received, unsent, shifting, timedOut } = this.#queues;
    LSR.DR.value = +(received.length > 0);
    LSR.THRE.value = +(unsent.length === 0);
    LSR.TEMT.value = +(unsent.length === 0 && shifting === null);
    LSR.RFE.value = FCR.FEN.value & +received.some((character) => character > 0xff);
    const blocks = FCR.FEN.value && FCR.DMS.value;
    if (received.length === 0 || !blocks || this.#triggered || timedOut) DSR.RXRDY.value = +(received.length === 0);
    if (unsent.length === 0 || !blocks || unsent.length === FIFO_SIZE) DSR.TXRDY.value = +(unsent.length > 0);
    const cause = this.#cause();
    IIR.value = cause | (FCR.FEN.value ? 0xc0 : 0);
    this.interrupt.set(cause !== CAUSE.none);
  }
}
