import { AMD, DQ } from "../model/parallel/amd.ts";
import { INTEL, INTEL_STATUS } from "../model/parallel/intel.ts";
import type { FlashPort } from "./flash-port.ts";

/** The bus cycles of one command set. */
export interface Algorithms {
  programWord(port: FlashPort, offset: number, value: number): void;
  programBuffer(port: FlashPort, offset: number, values: readonly number[]): void;
  erase(port: FlashPort, offset: number): void;
  isReady(port: FlashPort, offset: number): boolean;
  readonly readArray: number;
}

function fillBuffer(port: FlashPort, offset: number, values: readonly number[], confirm: number): void {
  port.write(offset, values.length - 1);
  for (const [i, value] of values.entries()) port.write(offset + i * port.wordSize, value);
  port.write(offset, confirm);
}

export const algorithms: Readonly<Record<"amd" | "intel", Algorithms>> = {
  amd: {
    programWord(port, offset, value) {
      port.unlocked(AMD.program);
      port.write(offset, value);
    },
    programBuffer(port, offset, values) {
      port.unlocked(AMD.writeBuffer, offset);
      fillBuffer(port, offset, values, AMD.programBuffer);
    },
    erase(port, offset) {
      port.unlocked(AMD.eraseSetup);
      port.unlocked(AMD.eraseSector, offset);
    },
    isReady: (port, offset) => ((port.read(offset) ^ port.read(offset)) & DQ.toggle) === 0,
    readArray: AMD.reset,
  },
  intel: {
    programWord: (port, offset, value) => port.write(offset, INTEL.clearStatus, INTEL.program, value),
    programBuffer(port, offset, values) {
      port.write(offset, INTEL.clearStatus, INTEL.writeBuffer);
      fillBuffer(port, offset, values, INTEL.confirm);
    },
    erase: (port, offset) => port.write(offset, INTEL.clearStatus, INTEL.erase, INTEL.confirm),
    isReady: (port, offset) => (port.read(offset) & INTEL_STATUS.ready) !== 0,
    readArray: INTEL.readArray,
  },
};
