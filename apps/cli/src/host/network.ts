import type { BoardHost } from "@dryboot/boards";
import type { Command } from "commander";

export type NetworkFlags = Record<never, never>;

export function addNetworkOptions(_command: Command): void {}

export function networkHost(_flags: NetworkFlags): BoardHost {
  return {};
}
