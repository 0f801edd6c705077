#!/usr/bin/env node
// The executable. Compiling the program would take longer than most runs, so V8's compiled code is kept beside it.
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

/** A digest of the program, put here by the build. V8 itself would take code made from any text of the same length. */
declare const PROGRAM_DIGEST: string;

const program = join(__dirname, "main.js");
const cache = join(__dirname, `main.${PROGRAM_DIGEST}.${process.version}-${process.arch}.cache`);

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cache);
  } catch {
    return undefined;
  }
}

function writeCache(): void {
  const partial = `${cache}.${process.pid}`;
  try {
    writeFileSync(partial, "");
    try {
      writeFileSync(partial, script.createCachedData(), { flush: true });
      renameSync(partial, cache);
    } finally {
      rmSync(partial, { force: true });
    }
  } catch {
    // An installation that cannot be written only starts more slowly.
  }
}

const cachedData = readCache();
const script = new Script(readFileSync(program, "latin1"), { filename: program, cachedData });
if (!cachedData) process.once("exit", writeCache);
script.runInThisContext()(require, program);
