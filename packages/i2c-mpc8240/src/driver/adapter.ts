/** The bytes after one START. A read fills `data`. */
export interface I2cMessage {
  readonly address: number;
  readonly reading: boolean;
  readonly data: Uint8Array;
}

/** A byte was not acknowledged, another master won the bus, or the bus stood still for too long. */
export type I2cFailure = "no-acknowledge" | "arbitration-lost" | "timeout";

/** A bus master that runs whole transfers, whatever its controller. Virtual time passes while it works. */
export interface I2cAdapter {
  /** Joins the messages with repeated STARTs, and ends with a STOP. Returns what went wrong, if anything. */
  transfer(messages: readonly I2cMessage[]): I2cFailure | undefined;
  /** Takes the nearest speed that is not faster. */
  setSpeed(hertz: number): void;
  /** Starts afresh, and clocks a slave that holds SDA until it lets go. Returns whether the bus is free. */
  recover?(): boolean;
}

export const addressByte = (address: number, reading: boolean): number => ((address & 0x7f) << 1) | +reading;
