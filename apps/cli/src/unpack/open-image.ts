import { closeSync, openSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type ByteSource, chunksOf, InputError, printable, readAt } from "@dryboot/bytes";
import { detectCompression } from "@dryboot/compression";
import { openSource, sourceOfFile } from "../host/files.ts";
import { writeBytes, writeError } from "../host/output.ts";
import { anonymousFile } from "../host/spool.ts";

const SUFFIXES: Readonly<Record<string, RegExp>> = { gzip: /\.gz$/i, xz: /\.xz$/i, zstd: /\.zstd?$/i };

function copyOf(source: ByteSource): number {
  const descriptor = anonymousFile();
  for (const chunk of chunksOf(source)) writeBytes(descriptor, chunk);
  return descriptor;
}

/** Boards read their media synchronously and the decoders are asynchronous, so another process does the work. */
function unpack(source: ByteSource, path: string, format: string): number {
  const [input, output] = [
    path === "-" || path.startsWith("/dev/") ? copyOf(source) : openSync(path, "r"),
    anonymousFile(),
  ];
  const program = fileURLToPath(new URL("unpack.worker.js", import.meta.url));
  const { status, stdout } = process
    .getBuiltinModule("node:child_process")
    .spawnSync(process.execPath, [program, format], { stdio: [input, "pipe", "inherit", output], encoding: "utf8" });
  closeSync(input);
  if (status === 0) return output;
  throw new InputError(`${format}: ${stdout || "unpacking was stopped"}`, { file: source.name });
}

/**
 * A disk image or dump. One that is named as gzip, xz or zstd, or comes through a pipe as such, is unpacked into a
 * sparse temporary file. Contents alone do not decide, as raw flash may well begin with a compressed kernel.
 */
export function openImage(path: string): ByteSource {
  const source = openSource(path);
  const head = readAt(source, 0, Math.min(source.size, 8));
  const format = detectCompression(head) ?? (head[0] === 0x50 && head[1] === 0x4b ? "zip" : "");
  if (format && /\.(bz2|zip|lz4|lzo|lzma)$/i.test(path))
    throw new InputError(`${format} is not unpacked here, only gzip, xz and zstd; unpack it first`, { file: path });
  if (!SUFFIXES[format]) return source;
  if (!Object.values(SUFFIXES).some((suffix) => suffix.test(path)) && !/^(-|\/dev\/(stdin|fd\/\d+))$/.test(path)) {
    writeError(printable(`dryboot: ${path} begins like ${format} data, but is not named so; it is taken as it is.\n`));
    return source;
  }
  // Threads share descriptors, so each image is unpacked once.
  const { getEnvironmentData, setEnvironmentData } = process.getBuiltinModule("node:worker_threads");
  const descriptor = Number(getEnvironmentData(`unpacked ${path}`) ?? unpack(source, path, format));
  setEnvironmentData(`unpacked ${path}`, descriptor);
  return sourceOfFile(descriptor, source.name ?? path);
}
