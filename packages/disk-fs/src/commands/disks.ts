import { type ByteSource, type Folder, formatSize, sourceOf } from "@dryboot/bytes";
import { type Shell, scanNumber, type Volume } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { diskNotScanned, partitionPastEnd } from "../findings.ts";
import { attempt, type DriverHost, fail, succeeds } from "../format/device.ts";
import { ExtFileSystem } from "../format/ext/ext.ts";
import { FatFileSystem } from "../format/fat/fat.ts";
import type { FileSystem } from "../format/file-system.ts";
import { HostFileSystem } from "../format/host-files.ts";
import type { Partition } from "../format/partitions/partition.ts";
import { Region } from "../format/region.ts";
import { SquashFileSystem } from "../format/squash/squash.ts";
import { SECTOR } from "../model/medium.ts";

/** A partition of a disk, or the whole of it as partition 0. */
export interface Place {
  readonly disk: Disk;
  readonly partition: Partition;
}

export interface Mount {
  /** Such as `mmc 0:2`. */
  readonly name: string;
  readonly files: FileSystem;
  /** Absent for `hostfs`. */
  readonly place?: Place;
}

/** The commands that make an interface's disks known. Those of the others are known from the start. */
const START_COMMANDS: Readonly<Record<string, string>> = { usb: "usb start", scsi: "scsi scan", nvme: "nvme scan" };
const LAST_SEARCHED = 128;

/** A hexadecimal number that is all of the text. No text is 0. */
function wholeHex(text: string): number | undefined {
  const { value, end } = scanNumber(text, 16);
  return end === text.length ? Number(BigInt.asIntN(32, value)) : undefined;
}

function splitAt(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function wholeOf(disk: Disk): Place {
  const partition = {
    number: 0,
    start: 0,
    sectors: disk.sectors,
    name: "Whole Disk",
    uuid: "",
    bootable: false,
    type: 0,
  };
  return { disk, partition };
}

export function regionOf({ disk, partition }: Place): Region {
  return new Region(disk, partition, `${disk.name}:${partition.number}`);
}

/** The disks of one running U-Boot, and its ways of naming them. The lookups print what U-Boot prints when they fail. */
export class Disks {
  readonly host: DriverHost;
  readonly #shell: Shell;
  readonly #disks: readonly Disk[];
  readonly #hostFolder: Folder | undefined;
  readonly #started = new Set<string>();

  #unobserved = false;

  constructor(shell: Shell, attach: (host: DriverHost) => readonly Disk[], hostFolder?: Folder) {
    this.#shell = shell;
    this.host = {
      clock: { advance: (...args) => this.#unobserved || shell.clock.advance(...args) },
      print: (text) => this.#unobserved || shell.print(text),
      has: (behaviour) => shell.has(behaviour),
      report: (finding) => shell.report(finding),
    };
    this.#disks = attach(this.host);
    this.#hostFolder = hostFolder;
  }

  /** Looks at the disks on dryboot's own account: the drivers print nothing and take no time. */
  unobserved<T>(look: () => T): T {
    const before = this.#unobserved;
    this.#unobserved = true;
    try {
      return look();
    } finally {
      this.#unobserved = before;
    }
  }

  isStarted(interfaceName: string): boolean {
    return !Object.hasOwn(START_COMMANDS, interfaceName) || this.#started.has(interfaceName);
  }

  /** Makes the disks of an interface known, as `usb start` does, and returns them. It prints nothing. */
  start(interfaceName: string): Disk[] {
    this.#started.add(interfaceName);
    return this.list(interfaceName);
  }

  stop(interfaceName: string): void {
    this.#started.delete(interfaceName);
  }

  /** The known disks of an interface, and its empty card slots. */
  list(interfaceName: string): Disk[] {
    return this.isStarted(interfaceName) ? this.#disks.filter((disk) => disk.interface === interfaceName) : [];
  }

  find(interfaceName: string, number: number): Disk | undefined {
    const disk = this.#disks.find((candidate) => candidate.interface === interfaceName && candidate.number === number);
    if (!disk || this.isStarted(interfaceName)) return disk;
    const command = START_COMMANDS[interfaceName];
    this.#shell.report(diskNotScanned(`${disk.name} is used before \`${command}\``, `Run \`${command}\` first.`));
    return undefined;
  }

  /** The disk that `DEV[.HWPART]` names, switched to that hardware partition. */
  openDevice(interfaceName: string, text: string): Disk | undefined {
    const [deviceText, areaText = ""] = splitAt(text, ".");
    const [number, area] = [wholeHex(deviceText), wholeHex(areaText)];
    if (number === undefined) return this.#refuse(`Bad device specification ${interfaceName} ${deviceText}`);
    if (area === undefined) return this.#refuse(`Bad HW partition specification ${interfaceName} ${areaText}`);
    const disk = this.find(interfaceName, number);
    if (!disk?.select(area)) return undefined;
    if (disk.interface === "mmc") disk.scanTable();
    return disk;
  }

  /** The partition that `DEV[.HWPART][:PART|:auto]` names. With no text, `$bootdevice` does. */
  openPartition(interfaceName: string, given: string | undefined, { wholeDisk = true } = {}): Place | undefined {
    const text = given && given !== "-" ? given : this.#shell.env.get("bootdevice");
    if (text === undefined) return this.#refuse("No device specified");
    const [deviceText, partText] = splitAt(text, ":");
    const disk = this.openDevice(interfaceName, deviceText);
    if (!disk) return this.#refuse(`Bad device specification ${interfaceName} ${deviceText}`);

    const numbered = !!partText && partText !== "auto";
    const number = numbered ? wholeHex(partText) : 1;
    if (number === undefined || (number === 0 && !wholeDisk)) {
      return this.#refuse(`Bad partition specification ${interfaceName} ${text}`);
    }
    if (!disk.tableKind || number === 0) {
      if (disk.sectors === 0) return this.#refuse(`Bad device size - ${interfaceName} ${deviceText}`);
      const wanted = !wholeDisk || (numbered && number > 0);
      return wanted ? this.#refuse(`No partition table - ${interfaceName} ${deviceText}`) : wholeOf(disk);
    }
    if (partText === "auto") {
      const partitions = this.searched(disk);
      const partition = partitions.find(({ bootable }) => bootable) ?? partitions[0];
      return partition ? { disk, partition } : this.#refuse("No valid partitions found");
    }
    const partition = disk.partition(number);
    return partition ? { disk, partition } : this.#refuse(`Invalid partition ${number}`);
  }

  /** As `openPartition`, and also `DEV#NAME`. */
  openNamed(interfaceName: string, text: string | undefined): Place | undefined {
    const [deviceText, name] = splitAt(text ?? "", "#");
    const disk = name === undefined ? undefined : this.openDevice(interfaceName, deviceText);
    const partition = disk?.partitionNamed(name ?? "");
    if (disk && partition) return { disk, partition };
    if (disk) this.host.print(`Could not find "${name}" partition\n`);
    const place = this.openPartition(interfaceName, text);
    if (!place) this.host.print(`Couldn't find partition ${interfaceName} ${text ?? "<NULL>"}\n`);
    return place;
  }

  /** The partitions that U-Boot's searches reach. */
  searched(disk: Disk): Partition[] {
    return disk.partitions().filter(({ number }) => number <= LAST_SEARCHED);
  }

  /** The file system that a command's first two arguments name, if it is of the given type. */
  mount(interfaceName: string, text: string | undefined, type?: FileSystem["type"]): Mount | undefined {
    if (interfaceName === "hostfs" && this.#hostFolder) {
      return type ? undefined : { name: "hostfs", files: new HostFileSystem(this.#hostFolder) };
    }
    const place = this.openNamed(interfaceName, text);
    return place && this.mountAt(place, type);
  }

  mountAt(place: Place, type?: FileSystem["type"]): Mount | undefined {
    const region = regionOf(place);
    const excess = place.partition.start + place.partition.sectors - place.disk.sectors;
    if (excess > 0)
      this.#shell.report(
        partitionPastEnd(`${region.name} ends ${formatSize(excess * SECTOR)} past the end of the disk`),
      );
    const may = (kind: FileSystem["type"]) => (type ?? kind) === kind;
    const files =
      (may("fat") && FatFileSystem.mount(region)) ||
      (may("ext4") && ExtFileSystem.mount(region)) ||
      // Many builds lack SquashFS, and those lack its commands too.
      (may("squashfs") && this.#shell.commands.allows("sqfsload") && SquashFileSystem.mount(region));
    return files ? { name: region.name, files, place } : undefined;
  }

  /** Creates or replaces a file, as `save` does. */
  save({ files }: Mount, path: string, data: ByteSource, offset = 0): boolean {
    // U-Boot complains only if fewer bytes were written than asked for.
    const complaint = data.size > 0 || files.type !== "ext4" ? `** Unable to write file ${path} **\n` : "";
    return succeeds(this.host, () => files.write(path, data, offset), complaint);
  }

  /** What `Volumes.open` gives. */
  volume(interfaceName: string, text: string, { asLinux = false } = {}): Volume | undefined {
    if (asLinux) this.start(interfaceName);
    const mount = this.mount(interfaceName, text);
    return mount && this.#volumeOf(mount, asLinux);
  }

  /** What `Volumes.scan` gives. */
  volumes(interfaceName: string): Volume[] {
    return this.start(interfaceName).flatMap((disk) => {
      if (!disk.isPresent() || !disk.select(0)) return [];
      disk.scanTable();
      const places = disk.tableKind ? this.searched(disk).map((partition) => ({ disk, partition })) : [wholeOf(disk)];
      // The container of logical partitions, and a raw partition too small for a superblock, hold nothing.
      const mounts = places.map((place) => (place.partition.sectors >= 4 ? this.mountAt(place) : undefined));
      return mounts.flatMap((mount) => (mount ? [this.#volumeOf(mount)] : []));
    });
  }

  #volumeOf(mount: Mount, asLinux = false): Volume {
    const { name, files, place } = mount;
    const update = (path: string, data?: ByteSource) =>
      succeeds(this.host, () => (files.update ? files.update(path, data) : fail()));
    const open = (path: string) => {
      // Looking for the size first keeps a missing file quiet.
      files.size(path);
      const contents = files.read(path, 0, 0);
      return contents.complete ? { ...contents, name: `${name} ${path}` } : undefined;
    };
    return {
      interface: place?.disk.interface ?? "hostfs",
      device: place?.disk.number ?? 0,
      partition: place?.partition.number ?? 0,
      bootable: place?.partition.bootable ?? false,
      type: files.type,
      exists: (path) => attempt(this.host, () => files.exists(path)) ?? false,
      open: (path) => attempt(this.host, () => open(path)),
      write: (path, bytes) => (asLinux ? update(path, sourceOf(bytes)) : this.save(mount, path, sourceOf(bytes))),
      remove: (path) => update(path),
    };
  }

  #refuse(reason: string): undefined {
    this.host.print(`** ${reason} **\n`);
    return undefined;
  }
}

/** How commands get the board's disks. */
export type DisksOf = (shell: Shell) => Disks;
