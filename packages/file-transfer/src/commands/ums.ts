import { hex } from "@dryboot/bytes";
import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import { type Command, FAILURE, type Shell, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import { noUsbHost } from "../findings.ts";
import { type NbdDisk, serveNbd } from "../model/nbd-server.ts";
import type { Listen } from "../model/stream.ts";

/** A disk, or a partition of one, as the USB host will see it. */
export interface LogicalUnit extends NbdDisk {
  readonly device: number;
  readonly hardwarePartition: number;
  /** Its first sector on the disk. */
  readonly start: number;
}

/** The host's end of the USB cable, for which NBD stands in. */
export interface UsbHost {
  readonly listen: Listen;
  /** Lets so many milliseconds pass on the wall clock. */
  sleep(milliseconds: number): Promise<void>;
}

/** Finds `DEVICE[:PARTITION]` on an interface, printing what U-Boot prints when it cannot. */
export type OpenUnit = (shell: Shell, interfaceName: string, place: string) => Promise<LogicalUnit | undefined>;

const CABLE_SECONDS = 60;
const POLL = 20;

/** Counts down until the cable is in. Returns whether it is. `wait` lets a second pass, or less. */
async function awaitCable(shell: Shell, wait: () => Promise<boolean>): Promise<boolean> {
  shell.print("Please connect USB cable.\n");
  for (let left = CABLE_SECONDS; left > 0; left--) {
    shell.print(`\rAuto exit in: ${String(left).padStart(2, "0")} s.`);
    if (await wait()) {
      shell.print("\r\n");
      return true;
    }
    if (!shell.interrupted()) continue;
    shell.print("\rCTRL+C - Operation aborted.\n");
    return false;
  }
  shell.print("\rUSB cable not detected.\nCommand exit.\n");
  return false;
}

/** With someone at the terminal it serves until Ctrl-C. In a script, the cable is in for as long as clients are. */
async function serve(shell: Shell, units: readonly LogicalUnit[], host: UsbHost): Promise<void> {
  const failures: unknown[] = [];
  let [attached, left] = [0, 0];
  const listener = await host.listen((connection) => {
    let counted = 0;
    serveNbd(connection, units, () => (attached += ++counted))
      .catch((error: unknown) => failures.push(error))
      .finally(() => (left += counted));
  });
  const until = async (done: () => boolean, milliseconds = Infinity) => {
    for (let waited = 0; waited < milliseconds && !done(); waited += POLL) {
      await host.sleep(POLL);
      // A power cut or an unreadable image belongs to the board, not to the socket on which it came up.
      if (failures.length > 0) throw failures[0];
      shell.clock.advance(POLL * MILLISECOND);
    }
    return done();
  };
  try {
    if (shell.terminal.live) {
      await until(() => shell.interrupted());
      shell.print("\rCTRL+C - Operation aborted\n");
    } else if (await awaitCable(shell, () => until(() => attached > 0, 1000))) {
      await until(() => left === attached);
      shell.print("\rCheck USB cable connection\n");
    } else {
      shell.report(noUsbHost(`No host connected in ${CABLE_SECONDS} seconds`));
    }
  } finally {
    listener.close();
  }
}

/** `ums`. Without a host, the cable is never plugged in. */
export function umsCommand(openUnit: OpenUnit, host: UsbHost | undefined): Command {
  return {
    name: "ums",
    maxArgs: 4,
    repeatable: true,
    usage: "lend a disk to a USB host, until Ctrl-C",
    help: "controller [interface] device[:partition][,...]\n    the interface is mmc unless given",
    async run(shell, [, controller = "", ...words]) {
      const [places, interfaceName = "mmc"] = words.toReversed();
      if (places === undefined) return USAGE;
      const units: LogicalUnit[] = [];
      for (const place of places.split(",")) {
        const unit = await openUnit(shell, interfaceName, place);
        if (!unit) return FAILURE;
        const where = `dev ${interfaceName} ${unit.device}, hwpart ${unit.hardwarePartition}`;
        const extent = `sector 0x${hex(unit.start)}, count 0x${hex(unit.size / 512)}`;
        shell.print(`UMS: LUN ${units.length}, ${where}, ${extent}\n`);
        units.push(unit);
      }
      if (scanNumber(controller, 0).value !== 0n) {
        shell.print("Couldn't init USB controller.\n");
        return FAILURE;
      }
      if (host) {
        await serve(shell, units, host);
      } else {
        shell.report(noUsbHost("No host can connect: the board's USB port leads nowhere"));
        await awaitCable(shell, () => shell.delay(SECOND).then(() => false));
      }
      return SUCCESS;
    },
  };
}
