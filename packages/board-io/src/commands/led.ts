import { type Clock, MILLISECOND } from "@dryboot/register-bus";
import { type Command, FAILURE, parseDecimal, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { Led } from "../model/led.ts";

export interface LedOptions {
  /** `default-state`: set as U-Boot starts. */
  readonly default?: "on" | "off";
  /** U-Boot is built to blink it. */
  readonly blink?: boolean;
}

/** U-Boot's driver of one LED. */
export class LedDriver {
  readonly led: Led;
  readonly canBlink: boolean;
  readonly #clock: Clock;
  #stopBlinking: (() => void) | undefined;

  constructor(led: Led, clock: Clock, options: LedOptions = {}) {
    this.led = led;
    this.canBlink = options.blink ?? false;
    this.#clock = clock;
    if (options.default) this.set(options.default === "on");
  }

  get state(): "on" | "off" | "blink" | "<inactive>" {
    if (!this.led.pin.owner) return "<inactive>";
    return this.#stopBlinking ? "blink" : this.led.lit.level ? "on" : "off";
  }

  /** Claims the pin, which turns the LED off the first time. */
  probe(): void {
    if (!this.led.pin.owner) this.set(false);
  }

  set(lit: boolean): void {
    this.#stopBlinking?.();
    this.#stopBlinking = undefined;
    this.led.pin.owner ??= `${this.led.label}.gpios`;
    this.#drive(lit);
  }

  blink(milliseconds: number): void {
    this.set(true);
    const [start, half] = [this.#clock.now, (milliseconds * MILLISECOND) / 2 || 1];
    this.#stopBlinking = this.#clock.follow(() => this.#drive(Math.floor((this.#clock.now - start) / half) % 2 === 0));
  }

  #drive(lit: boolean): void {
    this.led.pin.drive(lit === this.led.activeLevel);
  }
}

/** In the order in which an abbreviation is matched, so `o` is off. */
const ACTIONS = ["off", "on", "toggle", "blink"] as const;

export const ledCommand = (drivers: readonly LedDriver[]): Command => ({
  name: "led",
  maxArgs: 4,
  repeatable: true,
  usage: "switch or read an LED",
  help: `label on | off | toggle
led label blink period    the period is in milliseconds
led label                 print its state
led list                  show every LED`,
  complete: (_, argv) => (argv.length > 2 ? ACTIONS : ["list", ...drivers.map(({ led }) => led.label)]),
  run(shell, [, label, word, period]) {
    if (label === undefined) return USAGE;
    if (label.startsWith("list")) {
      for (const { led, state } of drivers) shell.print(`${led.label.padEnd(15)} ${state}\n`);
      return SUCCESS;
    }
    const action = ACTIONS.find((name) => word !== undefined && name.startsWith(word));
    if (action === "blink" && period === undefined) return USAGE;
    const driver = drivers.find(({ led }) => led.label === label);
    if (!driver) {
      shell.print(`LED '${label}' not found (err=-19)\n`);
      return FAILURE;
    }
    driver.probe();
    if (action === "blink" && !driver.canBlink) {
      shell.print(`LED '${label}' operation failed (err=-38)\n`);
      return FAILURE;
    }
    // As in U-Boot, a word that is no action does nothing, and succeeds.
    if (word === undefined) shell.print(`LED '${label}': ${driver.state}\n`);
    else if (action === "blink") driver.blink(parseDecimal(period));
    else if (action) driver.set(action === "toggle" ? !driver.led.lit.level : action === "on");
    return SUCCESS;
  },
});
