import { Board, type Machine } from "@dryboot/boards";
import { runFirmware, startFirmware } from "@dryboot/boards/firmware";
import { encodeUtf8 } from "@dryboot/bytes";
import { type Report, SECOND } from "@dryboot/register-bus";
import type { Terminal } from "@dryboot/ucmd-core";
import { readFile } from "./sources.ts";

const MAX_IMAGE = 256 << 20;

interface Surroundings {
  readonly terminal: Terminal;
  readonly report: Report;
  readonly onPower: (machine: Machine) => void;
}

/** Runs a PowerPC program with its UART at the console, and says how it ended. */
export async function runOnBench(board: Board, file: File, { terminal, report, onPower }: Surroundings) {
  // A ROM image can go only into flash that has not been in use.
  const unused = new Board(board.description, { ...board.options, state: undefined });
  const firmware = await startFirmware(unused, { bytes: readFile(file, MAX_IMAGE), name: file.name }, { report });
  onPower(firmware.machine);
  const { time, message, dump } = await runFirmware(firmware, { terminal });
  if (dump) terminal.write(`\n${encodeUtf8(dump)}`);
  return `Stopped at ${(time / SECOND).toFixed(3)} s of virtual time: ${message}`;
}
