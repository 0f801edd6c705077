import { hex } from "@dryboot/bytes";
import { LockBit, Opcode, StatusBit } from "../../format/nand-protocol.ts";
import type { Log } from "../errno.ts";
import type { NandDevice } from "./device.ts";
import type { PagePort } from "./port.ts";

function statusAt(port: PagePort, row: number): { tight: boolean; unlocked: boolean } {
  port.rowCommand(Opcode.lockStatus, row);
  const bits = port.pins.read();
  return { tight: (bits & LockBit.tight) !== 0, unlocked: (bits & LockBit.unlocked) !== 0 };
}

const succeeded = (port: PagePort) => (port.status() & StatusBit.failed) === 0;

export const lockStatus = (nand: NandDevice, offset: number): ReturnType<typeof statusAt> =>
  nand.withChip(offset, statusAt);

/** Locks every block, or with `tight` freezes the locks. As in U-Boot, only the first chip is told. */
export function lock(nand: NandDevice, tight: boolean, log: Log): boolean {
  return nand.withChip(0, (port) => {
    if (statusAt(port, 0).tight) {
      log("nand_lock: Device is locked tight!\n");
      return false;
    }
    port.command(tight ? Opcode.lockTight : Opcode.lock);
    return succeeded(port);
  });
}

/** Unlocks a range, or all but that range. */
export function unlock(nand: NandDevice, offset: number, size: number, allExcept: boolean, log: Log): boolean {
  const { eraseSize, writeSize } = nand;
  const refuse = (reason: string) => {
    log(`nand_unlock: ${reason}!\n`);
    return false;
  };
  return nand.withChip(offset, (port, row) => {
    // A write to a locked block leaves the status showing protection, until the next command.
    const { tight } = statusAt(port, row);
    if (!port.isWritable()) return refuse("Device is write protected");
    if (tight) return refuse("Device is locked tight");
    if (offset % eraseSize !== 0) return refuse("Start address must be beginning of nand block");
    if (size === 0 || size % eraseSize !== 0)
      return refuse(`Length must be a multiple of nand block size ${hex(eraseSize, 8)}`);
    port.rowCommand(Opcode.unlockLow, row);
    port.rowCommand(Opcode.unlockHigh, row + (size - eraseSize) / writeSize + Number(allExcept));
    return succeeded(port);
  });
}
