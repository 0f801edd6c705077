import {
  type Firmware,
  type FirmwareFile,
  type FirmwareOptions,
  type FirmwareRunOptions,
  runFirmware,
  startFirmware,
} from "../../src/families/firmware/api.ts";
import { Board, builtinBoard, type MediaState } from "../../src/index.ts";

export const start = (board: string, file: FirmwareFile, options: FirmwareOptions & { state?: MediaState } = {}) =>
  startFirmware(new Board(builtinBoard(board), { state: options.state }), file, options);

/** The ending, with all that was printed. */
export async function run(firmware: Firmware, options: FirmwareRunOptions = {}) {
  const printed: string[] = [];
  const ending = await runFirmware(firmware, { ...options, onOutput: (text) => printed.push(text) });
  return { ...ending, console: printed.join("") };
}
