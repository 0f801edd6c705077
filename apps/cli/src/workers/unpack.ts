// Unpacks standard input, a file, into the sparse file at descriptor 3. Standard output says what went wrong.
import { fstatSync, ftruncateSync, writeSync } from "node:fs";
import { formatSize, InputError } from "@dryboot/bytes";
import { describeSystemError, readFully } from "../host/files.ts";
import { writeOutput } from "../host/output.ts";
import { showProgress } from "../host/progress.ts";
import { decoders } from "../unpack/decoders.ts";

const OUTPUT = 3;
const MAX_IMAGE = 64 * 2 ** 30;
const ZEROS = Buffer.alloc(1 << 16);
const progress = showProgress("Unpacking");

async function unpack(format: string): Promise<void> {
  const { size } = fstatSync(0);
  const readInto = (offset: number, target: Uint8Array) => {
    if (target.length === ZEROS.length) progress.update(offset, size);
    readFully(0, "", offset, target);
  };
  let length = 0;
  for await (const chunk of decoders[format]?.({ size, readInto }) ?? []) {
    for (let done = 0; done < chunk.length; ) {
      const piece = chunk.subarray(done, done + ZEROS.length);
      const isHole = ZEROS.compare(piece, 0, piece.length, 0, piece.length) === 0;
      done += isHole ? piece.length : writeSync(OUTPUT, piece, 0, piece.length, length + done);
    }
    length += chunk.length;
    if (length > MAX_IMAGE) throw new InputError(`it unpacks to more than the limit of ${formatSize(MAX_IMAGE)}`);
  }
  ftruncateSync(OUTPUT, length);
}

unpack(process.argv[2] ?? "")
  .catch((error: Error) => {
    const system = describeSystemError(error);
    if (system) writeOutput(`cannot unpack into the temporary folder: ${system}; TMPDIR chooses another`);
    else
      writeOutput(error instanceof InputError ? error.message : `the data is damaged or cut short (${error.message})`);
    process.exitCode = 1;
  })
  .finally(progress.end);
