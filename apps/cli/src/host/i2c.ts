import type { BoardDescription, BoardHost } from "@dryboot/boards";
import { fromByteString, InputError } from "@dryboot/bytes";
import { encodeVcd, I2cRecorder } from "@dryboot/i2c-mpc8240";
import { writeAtomically } from "./files.ts";
import { writeError } from "./output.ts";

/** What `--vcd` needs: the hook that records each bus, and `save`, which writes the file. */
export function waveformHost(board: BoardDescription, path: string) {
  const recorders = (board.i2c ?? []).map(() => new I2cRecorder());
  if (recorders.length === 0) throw new InputError(`--vcd records I2C, but board ${board.name} has no I2C bus`);
  const watchI2c: BoardHost["watchI2c"] = (bus, index) => void recorders[index]?.attach(bus);
  const save = async () => {
    await writeAtomically(path, (sink) =>
      sink.write(fromByteString(encodeVcd(...recorders.map(({ samples }) => samples)))),
    );
    if (recorders.some(({ dropped }) => dropped > 0))
      writeError(`${path} holds only the end of a very long recording\n`);
  };
  return { watchI2c, save };
}
