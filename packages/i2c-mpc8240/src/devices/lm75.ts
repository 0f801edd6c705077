import { Line } from "@dryboot/register-bus";
import type { I2cDevice } from "../bus/target.ts";

interface Lm75State {
  /** Temperature, configuration, hysteresis and limit. Temperatures are in 256ths of a degree. */
  registers: number[];
  celsius: number;
  pointer: number;
  /** Data bytes since the START; -1 while the pointer is awaited. */
  count: number;
  hot: boolean;
  unread: boolean;
}

const [TEMPERATURE, CONFIGURATION, HYSTERESIS, LIMIT] = [0, 1, 2, 3];
const [SHUTDOWN, INTERRUPT_MODE, ACTIVE_HIGH] = [1, 2, 4];
const NINE_BITS = 0xff80;

/** An LM75 thermometer with its thermostat output. It converts at once, so the fault queue adds no delay. */
export class Lm75 implements I2cDevice {
  /** The O.S. pin, which is active low unless configured otherwise. */
  readonly overTemperature = new Line(true);
  readonly #address: number;
  #now: Lm75State = {
    registers: [0, 0, 75 << 8, 80 << 8],
    celsius: 0,
    pointer: 0,
    count: 0,
    hot: false,
    unread: false,
  };

  constructor({ address = 0x48, celsius = 25 } = {}) {
    this.#address = address;
    this.celsius = celsius;
  }

  get celsius(): number {
    return this.#now.celsius;
  }

  set celsius(celsius: number) {
    this.#now.celsius = celsius;
    this.#convert();
  }

  select(address: number, reading: boolean): boolean {
    this.#now.count = reading ? 0 : -1;
    return address === this.#address;
  }

  write(byte: number): boolean {
    const { registers, pointer } = this.#now;
    const position = this.#now.count++;
    if (position < 0) this.#now.pointer = byte & 3;
    else if (pointer === CONFIGURATION) registers[pointer] = byte & 0x1f;
    else if (pointer !== TEMPERATURE && position === 0) registers[pointer] = byte << 8;
    else if (pointer !== TEMPERATURE && position === 1) registers[pointer] = (this.#get(pointer) | byte) & NINE_BITS;
    this.#convert();
    return true;
  }

  read(): number {
    const now = this.#now;
    const high = now.pointer !== CONFIGURATION && now.count++ % 2 === 0;
    now.unread = false;
    this.#convert();
    return (this.#get(now.pointer) >> (high ? 8 : 0)) & 0xff;
  }

  saveState(): Lm75State {
    return { ...this.#now, registers: [...this.#now.registers] };
  }

  restoreState(state: Lm75State): void {
    this.#now = { ...state, registers: [...state.registers] };
    this.#convert();
  }

  #get(index: number): number {
    return ((this.#now.registers[index] ?? 0) << 16) >> 16;
  }

  #convert(): void {
    const now = this.#now;
    const configuration = this.#get(CONFIGURATION);
    if (!(configuration & SHUTDOWN)) {
      now.registers[TEMPERATURE] = (Math.round(2 * Math.max(-55, Math.min(125, now.celsius))) << 7) & NINE_BITS;
    }
    const temperature = this.#get(TEMPERATURE);
    const hot = temperature > this.#get(LIMIT) || (now.hot && temperature >= this.#get(HYSTERESIS));
    now.unread ||= hot !== now.hot;
    now.hot = hot;
    const active = configuration & INTERRUPT_MODE ? now.unread : hot;
    this.overTemperature.set(active === Boolean(configuration & ACTIVE_HIGH));
  }
}
