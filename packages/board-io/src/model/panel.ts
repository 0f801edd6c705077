import { InputError } from "@dryboot/bytes";
import { Button } from "./button.ts";
import { findPin, GpioBank, type GpioBankSpec, GpioPin } from "./gpio.ts";
import { Led } from "./led.ts";

interface OnPin {
  readonly label: string;
  /** A pin such as `a3`, or a line name. Without one, the part is on a pin that `gpio` cannot reach. */
  readonly gpio?: string;
  readonly activeLow?: boolean;
}

export interface PanelSpec {
  readonly gpio?: readonly GpioBankSpec[];
  readonly buttons?: readonly (OnPin & { readonly pressed?: boolean })[];
  readonly leds?: readonly OnPin[];
}

/** A board's pins, with the buttons and LEDs that are wired to them. */
export class Panel {
  readonly banks: readonly GpioBank[];
  readonly buttons: readonly Button[];
  readonly leds: readonly Led[];
  readonly #held: Map<string, boolean>;

  /** `held` has what `set` has done, by name. Give the same map to the next panel, and a button stays down over a reset. */
  constructor({ gpio = [], buttons = [], leds = [] }: PanelSpec, held = new Map<string, boolean>()) {
    this.#held = held;
    this.banks = gpio.map((spec) => new GpioBank(spec));
    this.leds = leds.map((spec) => new Led(spec.label, this.#pinOf(spec), spec.activeLow));
    const earlier = [...held];
    this.buttons = buttons.map((spec) => {
      const button = new Button(spec.label, this.#pinOf(spec), spec.activeLow, (down) => this.#note(spec.label, down));
      if (spec.pressed) button.press();
      return button;
    });
    for (const [name, level] of earlier) this.set(name, level);
  }

  /** Presses or releases a button, or pulls an input pin high or low. */
  set(name: string, level: boolean): void {
    const button = this.buttons.find(({ label }) => label === name);
    if (button) {
      button.press(level);
      return;
    }
    const pin = findPin(this.banks, name);
    if (!pin) {
      const pins = this.banks.map(({ name, pins }) => `${name}0 to ${pins.at(-1)?.name}`);
      const known = [...this.buttons.map(({ label }) => label), ...pins].join(", ") || "none";
      throw new InputError(`no button or pin is called "${name}"; the board has ${known}`);
    }
    pin.pull(level);
    this.#note(name, level);
  }

  /** A pin can have several names, so the map is kept in the order of the changes. */
  #note(name: string, level: boolean): void {
    this.#held.delete(name);
    this.#held.set(name, level);
  }

  #pinOf({ label, gpio }: OnPin): GpioPin {
    const pin = gpio === undefined ? new GpioPin(label) : findPin(this.banks, gpio);
    if (!pin) throw new InputError(`"${label}" is on pin ${gpio}, which is in none of the board's \`gpio\` banks`);
    return pin;
  }
}
