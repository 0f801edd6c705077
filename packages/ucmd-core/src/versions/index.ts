import { boardIoDifferences } from "./board-io.ts";
import { diagnosticDifferences } from "./diagnostics.ts";
import { diskDifferences } from "./disks.ts";
import { flashDifferences } from "./flash.ts";
import { imageDifferences } from "./images.ts";
import { platformDifferences } from "./platform.ts";
import { shellDifferences } from "./shell.ts";
import { transferDifferences } from "./transfers.ts";

export const ubootVersions = ["2026.07", "2023.01"] as const;
export type UbootVersion = (typeof ubootVersions)[number];

export interface Difference {
  /** The versions that behave as `about` says. */
  readonly in: readonly UbootVersion[];
  readonly about: string;
  /** What the other versions do. */
  readonly otherwise: string;
}

/** Every way in which the versions differ. Code asks `shell.has(name)` and never compares versions. */
export const versionDifferences = {
  ...shellDifferences,
  ...diskDifferences,
  ...imageDifferences,
  ...flashDifferences,
  ...diagnosticDifferences,
  ...transferDifferences,
  ...boardIoDifferences,
  ...platformDifferences,
} as const satisfies Record<string, Difference>;

export type Behaviour = keyof typeof versionDifferences;

export function behavioursOf(version: UbootVersion): ReadonlySet<string> {
  const rows: [string, Difference][] = Object.entries(versionDifferences);
  return new Set(rows.filter(([, row]) => row.in.includes(version)).map(([name]) => name));
}
