import { hex, InputError } from "@dryboot/bytes";
import type { Wiring } from "../../wiring.ts";

/** Refuses a place for the environment that U-Boot could not be built with. `span` is what one copy takes. */
export function checkEnvironmentPlace(
  { description, info }: Wiring,
  { offset, redundantOffset }: { offset: number; redundantOffset?: number },
  chipSize: number,
  span = info.environment.size,
): void {
  const refuse = (reason: string) => new InputError(`board ${description.name}: ${reason}`);
  if (info.environment.redundant !== (redundantOffset !== undefined)) {
    throw refuse("environment.redundant and environment.store.redundantOffset go together");
  }
  const last = Math.max(offset, redundantOffset ?? 0);
  if (last + span > chipSize) {
    throw refuse(`an environment of 0x${hex(span)} bytes at 0x${hex(last)} does not fit a chip of 0x${hex(chipSize)}`);
  }
  if (Math.abs(offset - (redundantOffset ?? Infinity)) < span) throw refuse("the copies of the environment overlap");
}
