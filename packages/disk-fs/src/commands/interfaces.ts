import { MILLISECOND } from "@dryboot/register-bus";
import {
  type Command,
  FAILURE,
  parseDecimal,
  parseHex,
  type Shell,
  type Status,
  SUCCESS,
  USAGE,
} from "@dryboot/ucmd-core";
import type { PlainInterface } from "../driver/plain-disk.ts";
import { describeDisk, printPartitions } from "./describe.ts";
import type { Disks, DisksOf } from "./disks.ts";
import { say } from "./replies.ts";
import { readSectors, writeSectors } from "./transfer.ts";

const USB_START_TIME = 1200 * MILLISECOND;
const TITLES = { usb: "USB", virtio: "virtio", scsi: "SCSI", nvme: "NVMe" };

/** The verbs that every kind of disk but MMC has. U-Boot matches only their first letters. */
class BlockVerbs {
  current = 0;
  readonly #name: PlainInterface;

  constructor(name: PlainInterface) {
    this.#name = name;
  }

  run(shell: Shell, disks: Disks, [, verb = "", ...args]: readonly string[]): Status {
    if (args.length >= 2) return verb === "read" || verb === "write" ? this.#copy(shell, disks, verb, args) : USAGE;
    const number = args[0] === undefined ? undefined : parseDecimal(args[0]);
    if (verb.startsWith("dev")) return this.#device(shell, disks, number);
    if (verb.startsWith("part")) return this.#partitions(shell, disks, number);
    if (!verb.startsWith("inf") || number !== undefined) return USAGE;
    return say(shell, this.describeAll(disks, ""), SUCCESS);
  }

  describeAll(disks: Disks, indent: string): string {
    const lines = disks.list(this.#name).map((disk) => `${indent}Device ${disk.number}: ${describeDisk(disk)}`);
    return lines.join("");
  }

  #device(shell: Shell, disks: Disks, number: number | undefined): Status {
    const disk = disks.find(this.#name, number ?? this.current);
    if (number === undefined) {
      // U-Boot calls every disk IDE here.
      if (disk) return say(shell, `\nIDE device ${disk.number}: ${describeDisk(disk)}`, SUCCESS);
      return say(shell, `\nno ${this.#name} devices available\n`, FAILURE);
    }
    if (!disk) return say(shell, `\nDevice ${number}: unknown device\n`, FAILURE);
    this.current = number;
    return say(shell, `\nDevice ${number}: ${describeDisk(disk)}... is now current device\n`, SUCCESS);
  }

  #partitions(shell: Shell, disks: Disks, number: number | undefined): Status {
    if (number !== undefined) {
      const disk = disks.find(this.#name, number);
      if (!disk) return say(shell, `\n${this.#name} device ${number} not available\n`, FAILURE);
      printPartitions(shell, disk);
      return SUCCESS;
    }
    const partitioned = disks.list(this.#name).filter((disk) => disk.select(0) && disk.tableKind);
    for (const disk of partitioned) {
      if (disk.number > 0) shell.print("\n");
      printPartitions(shell, disk);
    }
    return say(shell, partitioned.length > 0 ? "" : `\nno ${this.#name} partition table available\n`, SUCCESS);
  }

  #copy(shell: Shell, disks: Disks, verb: "read" | "write", [address, start, length]: readonly string[]): Status {
    const [sector, count] = [parseHex(start), parseHex(length)];
    shell.print(`\n${this.#name} ${verb}: device ${this.current} block # ${sector}, count ${count} ... `);
    const disk = disks.find(this.#name, this.current);
    if (!disk?.select(0)) return FAILURE;
    const done = (verb === "read" ? readSectors : writeSectors)(
      shell,
      disk,
      shell.parseAddress(address),
      sector,
      count,
    );
    const result = `${done ? count : 0} blocks ${verb === "read" ? "read" : "written"}: ${done ? "OK" : "ERROR"}\n`;
    return say(shell, result, done ? SUCCESS : FAILURE);
  }
}

/** Starts the USB bus, as `usb start` does before it lists storage. Returns the number of disks. */
export function startUsbBus(shell: Shell, disks: Disks): number {
  const count = disks.start("usb").length;
  shell.clock.advance(USB_START_TIME, "usb_init");
  // The root hub is a device too.
  const found = `${count + 1} USB Device(s) found\n`;
  const bus = shell.has("usb-scan-wording")
    ? "USB EHCI 1.00\nBus usb: "
    : "Bus usb: USB EHCI 1.00\nscanning bus usb for devices... ";
  shell.print(`${bus}${found}`);
  return count;
}

function startUsb(shell: Shell, disks: Disks, verbs: BlockVerbs): Status {
  const count = startUsbBus(shell, disks);
  verbs.current = count > 0 ? 0 : -1;
  return say(shell, `       scanning usb for storage devices... ${count} Storage Device(s) found\n`, SUCCESS);
}

function usb(shell: Shell, disks: Disks, verbs: BlockVerbs, argv: readonly string[]): Status {
  const [, verb = ""] = argv;
  if (verb.startsWith("start") && disks.isStarted("usb")) return SUCCESS;
  if (verb.startsWith("start") || verb.startsWith("reset")) {
    shell.print(verb.startsWith("start") ? "starting USB...\n" : "resetting USB...\n");
    return startUsb(shell, disks, verbs);
  }
  if (verb.startsWith("stop")) {
    disks.stop("usb");
    return say(shell, "stopping USB..\n", SUCCESS);
  }
  if (!disks.isStarted("usb")) return say(shell, "USB is stopped. Please issue 'usb start' first.\n", FAILURE);
  if (/^(tree|inf|test)/.test(verb)) return say(shell, `usb ${verb}: dryboot models USB disks, not the bus\n`, FAILURE);
  if (!verb.startsWith("stor")) return verbs.run(shell, disks, argv);
  const listing = verbs.describeAll(disks, "  ");
  return say(shell, listing || "No storage devices, perhaps not 'usb start'ed..?\n", listing ? SUCCESS : FAILURE);
}

/** `usb`, `virtio`, `scsi` or `nvme`. */
export function interfaceCommand(disksOf: DisksOf, name: PlainInterface): Command {
  const verbs = new BlockVerbs(name);
  const opening =
    name === "usb"
      ? "start|reset|stop - look for disks, or forget them\nusb storage"
      : `scan - look for disks\n${name} info`;
  return {
    name,
    maxArgs: name === "usb" || name === "scsi" ? 5 : 8,
    repeatable: true,
    usage: `use ${TITLES[name]} disks`,
    help: `${opening} - list them
${name} dev [dev] - show or choose the current disk
${name} part [dev] - print partition tables
${name} read|write address block count - copy blocks of the current disk`,
    run(shell, argv) {
      const [disks, verb] = [disksOf(shell), argv[1]];
      if (verb === undefined) return USAGE;
      if (name === "usb") return usb(shell, disks, verbs, argv);
      if (!verb.startsWith("scan") || argv.length > 2) return verbs.run(shell, disks, argv);
      disks.start(name);
      return say(
        shell,
        name === "scsi" ? `scanning bus for devices...\n${verbs.describeAll(disks, "  ")}` : "",
        SUCCESS,
      );
    },
  };
}

/** `read` or `write`: blocks of a partition. */
export function partitionCopyCommand(disksOf: DisksOf, name: "read" | "write"): Command {
  return {
    name,
    maxArgs: 6,
    usage: name === "read" ? "load blocks of a partition into memory" : "write memory to blocks of a partition",
    help: "interface dev[:part|#name] address block count",
    run(shell, [, interfaceName = "", text, address, start, length]) {
      if (length === undefined) return USAGE;
      const place = disksOf(shell).openNamed(interfaceName, text);
      if (!place) return FAILURE;
      const [{ disk, partition }, sector, count] = [place, parseHex(start), parseHex(length)];
      if (partition.number > 0 && sector + count > partition.sectors)
        return say(shell, `${name} out of range\n`, FAILURE);
      const done = (name === "read" ? readSectors : writeSectors)(
        shell,
        disk,
        shell.parseAddress(address),
        partition.start + sector,
        count,
      );
      return done ? SUCCESS : say(shell, `${name} error\n`, FAILURE);
    },
  };
}
