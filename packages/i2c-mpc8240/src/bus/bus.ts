import type { Alarm, Clock, Stateful } from "@dryboot/register-bus";
import { type DeviceFault, type I2cDevice, Target, type TargetState } from "./target.ts";
import { type Pins, type Pulls, Wires } from "./wires.ts";

/** A line held low by something broken: SDA until it has seen some clocks, or SCL for some nanoseconds. */
export type Jam =
  { readonly line: "sda"; readonly clocks: number } | { readonly line: "scl"; readonly duration: number };

export interface I2cBusState {
  devices: { target: TargetState; own: unknown }[];
  jam: { pulls: Pulls; clocks: number; deadline: number };
}

/** Two wires and the slaves on them. Controllers connect themselves, and save their own state. */
export class I2cBus implements Stateful<I2cBusState> {
  readonly clock: Clock;
  readonly wires = new Wires();
  readonly #targets: Target[] = [];
  readonly #jammer: Pins;
  readonly #jamEnds: Alarm;
  #jamClocks = 0;

  constructor(clock: Clock) {
    this.clock = clock;
    const ignore = () => {};
    const fall = () => {
      if (this.#jamClocks > 0 && --this.#jamClocks === 0) this.#jammer.pull("sda", false);
    };
    this.#jammer = this.wires.connect({ start: ignore, stop: ignore, rise: ignore, fall });
    this.#jamEnds = clock.alarm(() => this.#jammer.pull("scl", false));
  }

  get devices(): I2cDevice[] {
    return this.#targets.map(({ device }) => device);
  }

  attach<Device extends I2cDevice>(device: Device): Device {
    this.#targets.push(new Target(this.wires, this.clock, device));
    return device;
  }

  /** Makes an attached device misbehave from now on. An empty fault mends it. */
  inject(device: I2cDevice, fault: DeviceFault): void {
    const target = this.#targets.find((candidate) => candidate.device === device);
    if (!target) throw new RangeError("the device is not on this bus");
    target.fault = fault;
  }

  jam(jam: Jam): void {
    if (jam.line === "sda") this.#jamClocks = jam.clocks;
    else this.#jamEnds.setAfter(jam.duration);
    this.#jammer.pull(jam.line, jam.line === "scl" || jam.clocks > 0);
  }

  saveState(): I2cBusState {
    return {
      devices: this.#targets.map((target) => ({ target: target.saveState(), own: target.device.saveState?.() })),
      jam: { pulls: { ...this.#jammer.pulls }, clocks: this.#jamClocks, deadline: this.#jamEnds.deadline },
    };
  }

  restoreState({ devices, jam }: I2cBusState): void {
    for (const [i, { target, own }] of devices.entries()) {
      this.#targets[i]?.restoreState(target);
      this.#targets[i]?.device.restoreState?.(own);
    }
    this.#jammer.restore(jam.pulls);
    this.#jamClocks = jam.clocks;
    this.#jamEnds.setAt(jam.deadline);
  }
}
