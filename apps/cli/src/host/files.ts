import {
  closeSync,
  fstatSync,
  fsyncSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { type ByteSink, type ByteSource, formatSize, InputError, readAt, sourceOf } from "@dryboot/bytes";
import { flushOutput, writeBytes } from "./output.ts";
import { spool } from "./spool.ts";

const REASONS: Record<string, string> = {
  EACCES: "permission denied",
  EADDRINUSE: "the address is in use",
  EEXIST: "it already exists",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  EISDIR: "it is a folder, not a file",
  ELOOP: "its links form a loop",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "not a folder",
  EROFS: "the file system is read-only",
};

/** An error from the operating system in plain words; nothing for any other error. */
export function describeSystemError(error: unknown): string | undefined {
  if (!(error instanceof Error) || !("syscall" in error)) return undefined;
  const { code = "", path, message } = error as NodeJS.ErrnoException;
  return REASONS[code] ? `${path ? `${path}: ` : ""}${REASONS[code]}` : message;
}

/** A block device has no size of its own to ask for, so find its last readable byte. */
function deviceSize(descriptor: number): number {
  let size = 0;
  for (let step = 2 ** 46; step >= 1; step /= 2)
    size += readSync(descriptor, new Uint8Array(1), 0, 1, size + step - 1) * step;
  return size;
}

/** The files that this run has opened as inputs, by identity, so that none is written under any name. */
const inputs = new Map<string, string>();
const identityOf = ({ dev, ino }: Stats) => `${dev}:${ino}`;

/** A file or block device, read on demand and never written. `-` and pipes are read first, up to a limit. */
export function openSource(path: string, pipeLimit = 64 * 2 ** 30): ByteSource {
  const descriptor = path === "-" ? 0 : openSync(path, "r");
  const stat = fstatSync(descriptor);
  if (stat.isDirectory()) throw new InputError("it is a folder, not a file", { file: path });
  if (stat.isFile() || stat.isBlockDevice()) inputs.set(identityOf(stat), path);
  if (stat.isCharacterDevice() && path !== "-" && path !== "/dev/stdin") {
    if (readSync(descriptor, new Uint8Array(1)) > 0)
      throw new InputError("it is a character device; copy it to a file first", { file: path });
    return sourceOf(new Uint8Array(), path);
  }
  if (stat.isFile()) return sourceOfFile(descriptor, path, stat.size);
  if (stat.isBlockDevice()) return sourceOfFile(descriptor, path, deviceSize(descriptor));
  const name = path === "-" ? "standard input" : path;
  const held = spool(descriptor, name, pipeLimit);
  return typeof held === "number" ? sourceOfFile(held, name) : sourceOf(held, name);
}

export function sourceOfFile(descriptor: number, name: string, size = fstatSync(descriptor).size): ByteSource {
  return { name, size, readInto: (offset, target) => readFully(descriptor, name, offset, target) };
}

export function readFully(descriptor: number, file: string, offset: number, target: Uint8Array): void {
  for (let done = 0; done < target.length; ) {
    const count = readSync(descriptor, target, done, Math.min(target.length - done, 1 << 30), offset + done);
    if (count === 0) throw new InputError("the file has shrunk since it was opened", { file, offset: offset + done });
    done += count;
  }
}

/** All of a file that should be small, such as a script. */
export function readSmallFile(path: string, limit = 64 << 20): Uint8Array {
  const source = openSource(path, limit);
  if (source.size <= limit) return readAt(source);
  throw new InputError(`${formatSize(source.size)} is too large here; the limit is ${formatSize(limit)}`, {
    file: path,
  });
}

/** Refuses an output that is, under any name, a file that this run has opened or one of those that it will open. */
export function refuseOverwrite(output: string, later: readonly string[] = []): void {
  const identify = (path: string) => {
    const stat = statSync(path, { throwIfNoEntry: false });
    return stat?.isFile() || stat?.isBlockDevice() ? identityOf(stat) : undefined;
  };
  const target = identify(output);
  const input = target && (inputs.get(target) ?? later.find((path) => identify(path) === target));
  if (input) throw new InputError(`this is also the input ${input}; choose another output`, { file: output });
}

/** Writes a file whole or not at all: `fill` writes beside it, and the result takes its place. `-` is standard output. */
export async function writeAtomically(path: string, fill: (sink: ByteSink) => void | Promise<void>): Promise<void> {
  refuseOverwrite(path);
  const existing = path === "-" ? undefined : statSync(path, { throwIfNoEntry: false });
  if (path === "-" || (existing && !existing.isFile())) {
    flushOutput();
    const stream = path === "-" ? 1 : openSync(path, "w");
    return fill({ write: (chunk) => writeBytes(stream, chunk) });
  }
  const target = existing ? realpathSync(path) : path;
  const partial = `${target}.${process.pid}.partial`;
  const discard = () => rmSync(partial, { force: true });
  const interrupt = () => process.exit(130);
  process.once("exit", discard).once("SIGINT", interrupt).once("SIGTERM", interrupt);
  let descriptor: number | undefined;
  try {
    const opened = openSync(partial, "w", existing?.mode);
    descriptor = opened;
    await fill({ write: (chunk) => writeBytes(opened, chunk) });
    fsyncSync(opened);
    renameSync(partial, target);
  } catch (error) {
    const { syscall, path: failed = partial } = error as NodeJS.ErrnoException;
    throw syscall && failed === partial ? Object.assign(error as Error, { path }) : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
    discard();
    process.off("exit", discard).off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}
