import type { Alarm, Clock, Stateful } from "@dryboot/register-bus";
import type { Pins, Pulls, Wires } from "./wires.ts";

/** A START (repeated, if the bus is already held), a STOP, a byte to receive, or a byte to send. */
export type Action = "start" | "stop" | "read" | number;

export interface ByteResult {
  /** As it was on the wire. */
  readonly byte: number;
  readonly acknowledged: boolean;
  readonly received: boolean;
  /** Another master won during this byte. */
  readonly lost: boolean;
}

/** The controller around a `Master`. */
export interface MasterOwner {
  /** The nanoseconds of one SCL cycle. */
  period(): number;
  /** Whether to acknowledge the byte that is being received. */
  acknowledges(): boolean;
  byteDone(result: ByteResult): void;
  /** Arbitration is lost. In the middle of a byte, `byteDone` follows at its end. */
  lost(midByte: boolean): void;
  /** The bus has become busy or free. */
  busyChanged?(): void;
}

interface Progress {
  /** The first is under way. */
  queue: Action[];
  /**
   * `setup`: both lines are high before a START. `low` and `high`: the halves of a clock, with `released` between
   * them while someone else holds SCL. `hold`: SDA is low after a START.
   */
  step: "idle" | "setup" | "hold" | "low" | "released" | "high";
  clocks: number;
  shift: number;
  owner: boolean;
  busy: boolean;
  lost: boolean;
  notBefore: number;
}

export interface MasterState extends Progress {
  pulls: Pulls;
  deadline: number;
}

const idle = (): Progress => ({
  queue: [],
  step: "idle",
  clocks: 0,
  shift: 0,
  owner: false,
  busy: false,
  lost: false,
  notBefore: 0,
});

/** The master side of the protocol: it turns actions into edges. Between actions it holds SCL low. */
export class Master implements Stateful<MasterState> {
  readonly #wires: Wires;
  readonly #clock: Clock;
  readonly #owner: MasterOwner;
  readonly #pins: Pins;
  readonly #alarm: Alarm;
  #now = idle();

  constructor(wires: Wires, clock: Clock, owner: MasterOwner) {
    this.#wires = wires;
    this.#clock = clock;
    this.#owner = owner;
    this.#pins = wires.connect({
      start: () => this.#heardStart(),
      stop: () => this.#heardStop(),
      rise: (sda) => this.#rise(sda),
      fall: () => this.#fall(),
    });
    this.#alarm = clock.alarm(() => this.#timeUp());
  }

  /** Whether a START has been heard, and no STOP since. */
  get busy(): boolean {
    return this.#now.busy;
  }

  /** What has been asked for and is not yet done. */
  get pending(): readonly Action[] {
    return this.#now.queue;
  }

  /** Does `action` after those already asked for. */
  request(action: Action): void {
    this.#now.queue.push(action);
    if (this.#now.step === "idle") this.#begin();
  }

  /** Makes no new edge for `duration`. */
  stall(duration: number): void {
    this.#now.notBefore = this.#clock.now + duration;
    if (this.#alarm.deadline < this.#now.notBefore) this.#alarm.setAt(this.#now.notBefore);
  }

  /** Lets go of the bus, and forgets that it was busy. */
  reset(): void {
    this.#letGo();
    this.#now = idle();
  }

  saveState(): MasterState {
    return {
      ...this.#now,
      queue: [...this.#now.queue],
      pulls: { ...this.#pins.pulls },
      deadline: this.#alarm.deadline,
    };
  }

  restoreState({ pulls, deadline, ...progress }: MasterState): void {
    this.#now = { ...progress, queue: [...progress.queue] };
    this.#pins.restore(pulls);
    this.#alarm.setAt(deadline);
  }

  get #inByte(): boolean {
    const [action] = this.#now.queue;
    return action === "read" || typeof action === "number";
  }

  #begin(): void {
    const now = this.#now;
    const [action] = now.queue;
    Object.assign(now, { step: "idle", clocks: 0, shift: 0 });
    if (action === undefined) return;
    if (now.owner) this.#lowHalf();
    else if (action !== "start") this.#next();
    else if (now.busy) this.#lose();
    else if (this.#wires.scl) this.#wait("setup");
    else now.step = "released";
  }

  #next(): void {
    this.#now.queue.shift();
    this.#begin();
  }

  #wait(step: Progress["step"]): void {
    this.#now.step = step;
    this.#alarm.setAt(Math.max(this.#clock.now, this.#now.notBefore) + Math.ceil(this.#owner.period() / 2));
  }

  /** Whether this master, and not the slave, decides SDA in this clock. */
  get #driving(): boolean {
    return (this.#now.queue[0] === "read") === (this.#now.clocks === 8);
  }

  #lowHalf(): void {
    const { queue, clocks, lost } = this.#now;
    const [action] = queue;
    let low = action === "stop";
    if (this.#inByte && this.#driving && !lost) {
      low = typeof action === "number" ? (action & (0x80 >> clocks)) === 0 : this.#owner.acknowledges();
    }
    this.#wait("low");
    this.#pins.pull("scl", true);
    this.#pins.pull("sda", low);
  }

  #timeUp(): void {
    const now = this.#now;
    if (now.step === "low") {
      now.step = "released";
      this.#pins.pull("scl", false);
    } else if (now.step === "setup") {
      this.#holdStart();
    } else if (now.queue[0] === "stop") {
      Object.assign(now, { owner: false, step: "idle" }).queue.shift();
      this.#pins.pull("sda", false);
      this.#begin();
    } else {
      this.#pins.pull("scl", true);
    }
  }

  #holdStart(): void {
    this.#now.owner = true;
    this.#wait("hold");
    this.#pins.pull("sda", true);
  }

  #heardStart(): void {
    this.#setBusy(true);
    // Two masters that both found the bus free start together, and the address decides between them.
    if (this.#now.step === "setup") this.#holdStart();
    else if (this.#now.step === "high") this.#lose();
  }

  #heardStop(): void {
    this.#setBusy(false);
    if (this.#now.owner) this.#lose();
  }

  #setBusy(busy: boolean): void {
    this.#now.busy = busy;
    this.#owner.busyChanged?.();
  }

  #rise(sda: boolean): void {
    const now = this.#now;
    if (now.step !== "released") return;
    this.#wait(now.queue[0] === "start" ? "setup" : "high");
    if (!this.#inByte) return;
    if (this.#driving && !now.lost && !sda && !this.#pins.pulls.sda) {
      now.lost = true;
      this.#owner.lost(true);
    }
    now.shift = (now.shift << 1) | +sda;
    now.clocks++;
  }

  /** Whoever pulls SCL first ends the high half for all: that is how masters of different speeds keep in step. */
  #fall(): void {
    const now = this.#now;
    if (now.step === "hold") {
      this.#pause();
      this.#next();
    } else if (now.step === "setup" || (now.step === "high" && !this.#inByte)) {
      this.#lose();
    } else if (now.step === "high") {
      if (now.clocks < 9) this.#lowHalf();
      else this.#endByte();
    }
  }

  #pause(): void {
    this.#alarm.cancel();
    this.#pins.pull("scl", true);
  }

  #endByte(): void {
    const { shift, lost, queue } = this.#now;
    const result = { byte: shift >> 1, acknowledged: (shift & 1) === 0, received: queue[0] === "read", lost };
    if (lost) {
      this.#letGo();
    } else {
      this.#pause();
      this.#pins.pull("sda", false);
      this.#next();
    }
    this.#owner.byteDone(result);
  }

  #lose(): void {
    this.#letGo();
    this.#owner.lost(false);
  }

  #letGo(): void {
    Object.assign(this.#now, { queue: [], step: "idle", owner: false, lost: false });
    this.#alarm.cancel();
    this.#pins.pull("sda", false);
    this.#pins.pull("scl", false);
  }
}
