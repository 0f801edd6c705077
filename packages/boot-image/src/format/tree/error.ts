import { InputError } from "@dryboot/bytes";

/** libfdt's errors, in the order of their numbers. */
const CODES = [
  ...["NOTFOUND", "EXISTS", "NOSPACE", "BADOFFSET", "BADPATH", "BADPHANDLE", "BADSTATE", "TRUNCATED", "BADMAGIC"],
  ...["BADVERSION", "BADSTRUCTURE", "BADLAYOUT", "INTERNAL", "BADNCELLS", "BADVALUE", "BADOVERLAY", "NOPHANDLES"],
  ...["BADFLAGS", "ALIGNMENT"],
] as const;

export type TreeFault = (typeof CODES)[number];

/** Why a device tree could not be read or changed. */
export class TreeError extends InputError {
  override readonly name = "TreeError";
  readonly fault: TreeFault;

  constructor(fault: TreeFault, reason: string) {
    super(reason);
    this.fault = fault;
  }

  /** libfdt's name for it, such as `FDT_ERR_NOSPACE`. */
  get code(): string {
    return `FDT_ERR_${this.fault}`;
  }

  /** libfdt's negative number for it. */
  get status(): number {
    return -1 - CODES.indexOf(this.fault);
  }
}

export function fail(fault: TreeFault, reason: string): never {
  throw new TreeError(fault, reason);
}

/** The result of `body`, or the `TreeError` that it threw. */
export function tryTree<T>(body: () => T): T | TreeError {
  try {
    return body();
  } catch (error) {
    if (error instanceof TreeError) return error;
    throw error;
  }
}
