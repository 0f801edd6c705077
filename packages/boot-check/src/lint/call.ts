import type { Finding } from "@dryboot/register-bus";
import type { Word } from "@dryboot/ucmd-core";
import type { Site, State } from "./state.ts";

/** One command, as it is reached along some paths through a script. */
export interface Call {
  /** The command's full name, with no suffix. `env set` and its like are under their short names. */
  readonly name: string;
  /** The words after the name, as written. */
  readonly words: readonly Word[];
  /** The same, filled in and split as far as they are known. */
  readonly args: readonly string[];
  readonly state: State;
  readonly site: Site;
  /** Tells a finding, at this command unless given another place. */
  report(finding: Finding, site?: Site): void;
}

/** A word's text, if it has no variables in it. */
export const literal = (word: Word | undefined): string | undefined =>
  word?.parts.every((part) => typeof part === "string") ? word.parts.join("") : undefined;

export const mentions = ({ parts }: Word, name: string): boolean =>
  parts.some((part) => typeof part === "object" && part.expression === name);

/** How a message points from one place to another. */
export const lineOf = (site: Site, from: Site): string =>
  site.file === from.file ? `line ${site.line}` : `${site.file}:${site.line}`;
