import { type Clock, SECOND } from "@dryboot/register-bus";
import type { I2cDevice } from "../bus/target.ts";

export interface Ds1337Options {
  readonly clock: Clock;
  /** The default is 0x68, which the real part is fixed at. */
  readonly address?: number;
  /** What it reads now. The default is the start of 2000. */
  readonly time?: Date;
}

interface Ds1337State {
  registers: number[];
  /** The virtual time at which the time registers last ticked. */
  ticked: number;
  pointer: number;
  expectsPointer: boolean;
}

const [SECONDS, MINUTES, HOURS, WEEKDAY, DATE, MONTH, YEAR] = [0, 1, 2, 3, 4, 5, 6];
const [CONTROL, STATUS] = [0x0e, 0x0f];
const WRITABLE = [0x7f, 0x7f, 0x7f, 0x07, 0x3f, 0x9f, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x9f, 0x83];
const [TWELVE_HOUR, PM, CENTURY, OSCILLATOR_OFF, OSCILLATOR_STOPPED] = [0x40, 0x20, 0x80, 0x80, 0x80];
const DAY = 86_400_000;

const toBcd = (value: number) => Math.floor(value / 10) * 16 + (value % 10);
const fromBcd = (value: number) => (value >> 4) * 10 + (value & 15);

/** A DS1337 real-time clock on virtual time. Its alarm registers hold their values, but never match. */
export class Ds1337 implements I2cDevice {
  readonly #clock: Clock;
  readonly #address: number;
  #now: Ds1337State;

  constructor({ clock, address = 0x68, time = new Date(Date.UTC(2000, 0)) }: Ds1337Options) {
    this.#clock = clock;
    this.#address = address;
    this.#now = { registers: WRITABLE.map(() => 0), ticked: clock.now, pointer: 0, expectsPointer: false };
    this.#now.registers[CONTROL] = 0x18;
    this.#show(time, time.getUTCDay() + 1);
  }

  /** The time registers are copied at each START, so one transfer never sees them change. */
  select(address: number, reading: boolean): boolean {
    if (address !== this.#address) return false;
    this.#tick();
    this.#now.expectsPointer = !reading;
    return true;
  }

  write(byte: number): boolean {
    const now = this.#now;
    if (now.expectsPointer) {
      Object.assign(now, { pointer: byte % WRITABLE.length, expectsPointer: false });
      return true;
    }
    const index = this.#advance();
    // Flags can only be cleared.
    now.registers[index] = byte & (index === STATUS ? this.#get(STATUS) : (WRITABLE[index] ?? 0));
    if (index === SECONDS) now.ticked = this.#clock.now;
    if (this.#get(CONTROL) & OSCILLATOR_OFF) now.registers[STATUS] = this.#get(STATUS) | OSCILLATOR_STOPPED;
    return true;
  }

  read(): number {
    return this.#get(this.#advance());
  }

  saveState(): Ds1337State {
    return { ...this.#now, registers: [...this.#now.registers] };
  }

  restoreState(state: Ds1337State): void {
    this.#now = { ...state, registers: [...state.registers] };
  }

  #get(index: number): number {
    return this.#now.registers[index] ?? 0;
  }

  #advance(): number {
    const { pointer } = this.#now;
    this.#now.pointer = (pointer + 1) % WRITABLE.length;
    return pointer;
  }

  #tick(): void {
    const seconds = Math.floor((this.#clock.now - this.#now.ticked) / SECOND);
    this.#now.ticked += seconds * SECOND;
    if (seconds === 0 || this.#get(CONTROL) & OSCILLATOR_OFF) return;
    const hours = this.#get(HOURS);
    const before = Date.UTC(
      2000 + (this.#get(MONTH) & CENTURY ? 100 : 0) + fromBcd(this.#get(YEAR)),
      fromBcd(this.#get(MONTH) & ~CENTURY) - 1,
      fromBcd(this.#get(DATE)),
      hours & TWELVE_HOUR ? (fromBcd(hours & 0x1f) % 12) + (hours & PM ? 12 : 0) : fromBcd(hours),
      fromBcd(this.#get(MINUTES)),
      fromBcd(this.#get(SECONDS)),
    );
    const after = before + 1000 * seconds;
    const days = Math.floor(after / DAY) - Math.floor(before / DAY);
    this.#show(new Date(after), ((this.#get(WEEKDAY) + days + 6) % 7) + 1);
  }

  #show(time: Date, weekday: number): void {
    const { registers } = this.#now;
    const [hours, year] = [time.getUTCHours(), time.getUTCFullYear()];
    registers[SECONDS] = toBcd(time.getUTCSeconds());
    registers[MINUTES] = toBcd(time.getUTCMinutes());
    registers[HOURS] =
      this.#get(HOURS) & TWELVE_HOUR ? TWELVE_HOUR | (hours >= 12 ? PM : 0) | toBcd(hours % 12 || 12) : toBcd(hours);
    registers[WEEKDAY] = weekday;
    registers[DATE] = toBcd(time.getUTCDate());
    registers[MONTH] = toBcd(time.getUTCMonth() + 1) | (Math.floor(year / 100) % 2 ? CENTURY : 0);
    registers[YEAR] = toBcd(year % 100);
  }
}
