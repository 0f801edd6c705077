import { dirname, isAbsolute, join } from "node:path";
import { Scenario } from "@dryboot/boot-check/scenario";
import { InputError } from "@dryboot/bytes";
import { openMedium } from "../open-board.ts";
import { describeSystemError, readSmallFile } from "./files.ts";

/** A scenario file. The paths in it start from its own folder, and nothing that it names is written. */
export function openScenario(file: string, opened?: (path: string) => void): Scenario {
  return new Scenario(readSmallFile(file), file, {
    resolve: (path) => (isAbsolute(path) ? path : join(dirname(file), path)),
    open(path) {
      opened?.(path);
      try {
        return openMedium(path);
      } catch (error) {
        const reason = describeSystemError(error);
        throw reason ? new InputError(reason) : error;
      }
    },
  });
}
