import type { GpioPin } from "./gpio.ts";

/** A push button on a pin. */
export class Button {
  readonly label: string;
  readonly pin: GpioPin;
  /** The level of the pin while the button is down. */
  readonly activeLevel: boolean;
  readonly #onChange: ((pressed: boolean) => void) | undefined;
  #pressed = false;

  constructor(label: string, pin: GpioPin, activeLow = false, onChange?: (pressed: boolean) => void) {
    this.label = label;
    this.pin = pin;
    this.activeLevel = !activeLow;
    this.#onChange = onChange;
    pin.pull(activeLow);
  }

  get pressed(): boolean {
    return this.#pressed;
  }

  /** Holds it down, or lets it go. */
  press(pressed = true): void {
    this.#pressed = pressed;
    this.pin.pull(pressed === this.activeLevel);
    this.#onChange?.(pressed);
  }
}
