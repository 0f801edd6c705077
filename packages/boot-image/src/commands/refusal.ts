import { FAILURE, type Shell, type Status } from "@dryboot/ucmd-core";
import { imageRefused, treeFull } from "../findings.ts";
import { TreeError, tryTree } from "../format/tree/error.ts";

interface RefusalOptions {
  /** For the finding, in place of the first line that is printed. */
  readonly why?: string;
  readonly fix?: string;
  /** U-Boot cannot go back to its prompt. */
  readonly outcome?: "reset" | "hang";
  /** The error of libfdt that caused it. */
  readonly cause?: TreeError;
}

/** Ends a command with what U-Boot prints as it gives up. Each level that it passes may add a line. */
export class Refusal extends Error {
  text: string;
  options: RefusalOptions;

  constructor(text: string, options: RefusalOptions) {
    super(text.trim().split("\n", 1)[0]);
    this.text = text;
    this.options = options;
  }
}

export function refuse(text: string, options: RefusalOptions = {}): never {
  throw new Refusal(text, options);
}

/** Runs a step whose caller prints more, or does something worse, when it refuses. */
export async function adding<T>(text: string, step: () => T | Promise<T>, options?: RefusalOptions): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof Refusal) {
      error.text += text;
      error.options = { ...options, ...error.options };
    }
    throw error;
  }
}

/** Runs a step on a tree. If it fails, refuses with the line that `say` makes of libfdt's error. */
export function onTree<T>(shell: Shell, say: (code: string) => string, step: () => T): T {
  const result = tryTree(step);
  if (!(result instanceof TreeError)) return result;
  if (result.fault === "NOSPACE") shell.report(treeFull(`The change was not made: ${result.reason}`));
  return refuse(say(result.code), { why: result.reason, cause: result });
}

/** Runs a command's body and prints any refusal. With a `subject`, a refusal is also a finding. */
export async function attempt(
  shell: Shell,
  body: () => Status | Promise<Status>,
  subject?: () => string,
): Promise<Status> {
  try {
    return await body();
  } catch (error) {
    // A tree can turn out to be damaged at any depth of a command.
    const refusal = error instanceof TreeError ? new Refusal(`libfdt: ${error.code}\n`, { why: error.reason }) : error;
    if (!(refusal instanceof Refusal)) throw error;
    const { why = refusal.message, fix, outcome } = refusal.options;
    shell.print(refusal.text);
    if (subject) shell.report(imageRefused(`${subject()}: ${why}`, fix));
    return outcome ? shell.halt({ outcome }) : FAILURE;
  }
}
