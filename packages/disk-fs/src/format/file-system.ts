import type { ByteSource } from "@dryboot/bytes";
import { succeeds } from "./device.ts";
import type { Region, Run } from "./region.ts";

export interface DirectoryEntry {
  readonly name: string;
  readonly kind: "file" | "directory" | "link" | "special";
  readonly size: number;
}

/** What a read yields. A damaged file gives the bytes before the damage, as U-Boot leaves those in RAM. */
export interface Contents extends ByteSource {
  readonly complete: boolean;
}

/** A mounted file system, as U-Boot's driver sees it. A method that cannot do its job throws a `DiskFailure`. */
export interface FileSystem {
  /** As `fstype` prints it. */
  readonly type: "fat" | "ext4" | "squashfs" | "sandbox";
  exists(path: string): boolean;
  size(path: string): number;
  /** At most `length` bytes from `offset`; with a length of 0, all of them. */
  read(path: string, offset: number, length: number): Contents;
  list(path: string): Iterable<DirectoryEntry>;
  write(path: string, data: ByteSource, offset: number): void;
  /** Replaces a file as Linux would, making its directories if need be. With no data, deletes it. */
  update?(path: string, data: ByteSource | undefined): void;
  uuid?(): string;
  makeDirectory?(path: string): void;
  remove?(path: string): void;
  rename?(from: string, to: string): void;
  link?(target: string, path: string): void;
}

/** Gathers a file's runs, joining neighbours, until they end or one cannot be read. */
export function contentsOf(region: Region, pieces: Iterable<Run>, check: (offset: number, length: number) => void) {
  const runs: Run[] = [];
  const complete = succeeds(region.host, () => {
    for (const { offset, length } of pieces) {
      if (offset !== undefined) check(offset, length);
      const last = runs.at(-1);
      const follows = last && offset === (last.offset === undefined ? undefined : last.offset + last.length);
      if (follows) runs[runs.length - 1] = { offset: last.offset, length: last.length + length };
      else runs.push({ offset, length });
    }
  });
  return { ...region.source(runs), complete } satisfies Contents;
}

/** Lower case as C has it: only A to Z change. */
export const lowerCase = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
