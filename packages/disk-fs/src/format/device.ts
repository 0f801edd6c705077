import type { Clock, Report } from "@dryboot/register-bus";

/** The differences between U-Boot's versions that reach below the commands. */
export type DiskBehaviour =
  | "ext-directories-exist"
  | "ext-plain-listing"
  | "ext-write-checks"
  | "fat-type-by-size"
  | "disk-error-wording"
  | "fat-dates-and-aliases"
  | "partition-kind-sticks"
  | "partition-name-gaps"
  | "mmc-trim";

/** The U-Boot that a driver runs in. */
export interface DriverHost {
  readonly clock: Pick<Clock, "advance">;
  print(text: string): void;
  has(behaviour: DiskBehaviour): boolean;
  readonly report: Report;
}

/** Sectors of 512 bytes. A transfer that fails prints what its driver would, and returns false. */
export interface BlockDevice {
  /** Such as `mmc 0`. */
  readonly name: string;
  readonly host: DriverHost;
  readonly sectors: number;
  read(sector: number, target: Uint8Array): boolean;
  write(sector: number, data: Uint8Array): boolean;
  /** A write that is dryboot's and not U-Boot's: it takes no time, and no power cut falls on it. */
  amend(sector: number, data: Uint8Array): void;
}

/** Ends an operation on a disk. The message, which is often empty, is what U-Boot prints. */
export class DiskFailure extends Error {
  override readonly name = "DiskFailure";
}

export function fail(consoleText = ""): never {
  throw new DiskFailure(consoleText);
}

/** The result of an operation, or nothing if it fails, in which case its message is printed and then `epilogue`. */
export function attempt<T>(host: Pick<DriverHost, "print">, operation: () => T, epilogue = ""): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (!(error instanceof DiskFailure)) throw error;
    host.print(error.message + epilogue);
    return undefined;
  }
}

/** Whether an operation gets to its end. */
export function succeeds(host: Pick<DriverHost, "print">, operation: () => void, epilogue = ""): boolean {
  const finish = () => {
    operation();
    return true;
  };
  return attempt(host, finish, epilogue) ?? false;
}
