import { Line } from "@dryboot/register-bus";
import type { GpioPin } from "./gpio.ts";

/** An LED on a pin. It is dark while the pin is an input. */
export class Led {
  readonly label: string;
  readonly pin: GpioPin;
  /** The level of the pin that lights it. */
  readonly activeLevel: boolean;
  /** High while it shines. */
  readonly lit = new Line();

  constructor(label: string, pin: GpioPin, activeLow = false) {
    this.label = label;
    this.pin = pin;
    this.activeLevel = !activeLow;
    // Its series resistor takes an undriven pin to the dark level.
    pin.pull(activeLow);
    pin.line.watch((level) => this.lit.set(level === this.activeLevel));
  }
}
