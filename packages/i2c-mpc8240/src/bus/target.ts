import type { Alarm, Clock, Stateful } from "@dryboot/register-bus";
import type { Pins, Pulls, Wires } from "./wires.ts";

/** A slave, a byte at a time. Implement this to put your own device on a bus. */
export interface I2cDevice extends Partial<Stateful> {
  /** Hears the address after every START, whoever it is for. Returns whether to acknowledge it. */
  select(address: number, reading: boolean): boolean;
  /** Takes a byte from the master. Returns whether to acknowledge it. */
  write(byte: number): boolean;
  /** Gives the master its next byte. */
  read(): number;
  /** Hears the STOP that ends a transfer which it acknowledged. */
  stop?(): void;
  /** Runs after each byte's ninth clock. Returns the nanoseconds to hold SCL low; `Infinity` lasts until `release`. */
  stretch?(acknowledged: boolean): number;
}

/** Ways in which a device can be made to misbehave. */
export interface DeviceFault {
  /** It acknowledges only this many bytes after each START, counting the address: 0 makes it vanish. */
  readonly nakAfter?: number;
  /** These bits are inverted in each byte that it sends. */
  readonly flipBits?: number;
  /** It holds SCL low for this many nanoseconds after each byte. */
  readonly stretch?: number;
}

interface Progress {
  phase: "idle" | "address" | "receive" | "transmit";
  /** Clocks that have risen in this byte. */
  clocks: number;
  shift: number;
  bytes: number;
  selected: boolean;
  acknowledged: boolean;
}

export interface TargetState extends Progress {
  pulls: Pulls;
  deadline: number;
  fault: DeviceFault;
}

/** From a slave's change of SDA to its release of SCL. */
const DATA_SETUP = 250;

const idle = (): Progress => ({ phase: "idle", clocks: 0, shift: 0, bytes: 0, selected: false, acknowledged: false });

/** The slave side of the protocol: it turns edges into a device's bytes. */
export class Target implements Stateful<TargetState> {
  readonly device: I2cDevice;
  fault: DeviceFault = {};
  readonly #pins: Pins;
  readonly #alarm: Alarm;
  #now = idle();

  constructor(wires: Wires, clock: Clock, device: I2cDevice) {
    this.device = device;
    this.#pins = wires.connect({
      start: () => {
        this.#now = { ...idle(), phase: "address" };
      },
      stop: () => {
        const { selected } = this.#now;
        this.#now = idle();
        if (selected) device.stop?.();
      },
      rise: (sda) => this.#rise(sda),
      fall: () => this.#fall(),
    });
    this.#alarm = clock.alarm(() => (this.#stretching ? this.release() : this.#pins.pull("scl", false)));
  }

  get #stretching(): boolean {
    return this.#now.clocks === 9 && this.#pins.pulls.scl;
  }

  /** Ends a stretch. */
  release(): void {
    if (!this.#stretching) return;
    this.#nextByte();
    this.#alarm.setAfter(DATA_SETUP);
  }

  /** Lets go of the bus and forgets the transfer. */
  reset(): void {
    this.#now = idle();
    this.#alarm.cancel();
    this.#pins.pull("sda", false);
    this.#pins.pull("scl", false);
  }

  saveState(): TargetState {
    return { ...this.#now, pulls: { ...this.#pins.pulls }, deadline: this.#alarm.deadline, fault: { ...this.fault } };
  }

  restoreState({ pulls, deadline, fault, ...progress }: TargetState): void {
    this.#now = progress;
    this.fault = { ...fault };
    this.#pins.restore(pulls);
    this.#alarm.setAt(deadline);
  }

  #rise(sda: boolean): void {
    const now = this.#now;
    if (now.phase === "idle") return;
    now.clocks++;
    if (now.phase !== "transmit" && now.clocks <= 8) now.shift = ((now.shift << 1) | +sda) & 0xff;
    if (now.phase === "transmit" && now.clocks === 9) now.acknowledged = !sda;
  }

  #fall(): void {
    const { phase, clocks } = this.#now;
    if (phase === "idle") return;
    if (clocks === 9) this.#endByte();
    else if (phase === "transmit") this.#driveBit();
    else if (clocks === 8) this.#answer();
  }

  #driveBit(): void {
    const { clocks, shift } = this.#now;
    this.#pins.pull("sda", clocks < 8 && (shift & (0x80 >> clocks)) === 0);
  }

  #answer(): void {
    const now = this.#now;
    const willing = now.bytes++ < (this.fault.nakAfter ?? Infinity);
    if (now.phase === "address") {
      now.acknowledged = now.selected = willing && this.device.select(now.shift >> 1, (now.shift & 1) === 1);
      if (!now.selected) now.phase = "idle";
    } else {
      now.acknowledged = willing && this.device.write(now.shift);
    }
    this.#pins.pull("sda", now.acknowledged);
  }

  #endByte(): void {
    this.#pins.pull("sda", false);
    const hold = Math.max(this.device.stretch?.(this.#now.acknowledged) ?? 0, this.fault.stretch ?? 0);
    if (hold === 0) {
      this.#nextByte();
      return;
    }
    this.#pins.pull("scl", true);
    this.#alarm.setAfter(hold);
  }

  #nextByte(): void {
    const now = this.#now;
    now.clocks = 0;
    if (now.phase === "address") now.phase = now.shift & 1 ? "transmit" : "receive";
    if (now.phase !== "transmit") return;
    if (!now.acknowledged) {
      now.phase = "idle";
      return;
    }
    now.shift = this.device.read() ^ (this.fault.flipBits ?? 0);
    this.#driveBit();
  }
}
