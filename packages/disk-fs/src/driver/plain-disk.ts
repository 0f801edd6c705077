import type { Storage } from "@dryboot/register-bus";
import type { DriverHost } from "../format/device.ts";
import { SECTOR, SectorMedium, timingOf } from "../model/medium.ts";
import { Disk, type DiskInterface, type Identity } from "./disk.ts";

export type PlainInterface = Exclude<DiskInterface, "mmc">;

const TIMINGS = {
  usb: timingOf("usb", 30, 15, 500),
  virtio: timingOf("virtio", 500, 500, 50),
  scsi: timingOf("scsi", 120, 100, 200),
  nvme: timingOf("nvme", 400, 400, 50),
};

export interface PlainDiskOptions {
  readonly interface: PlainInterface;
  readonly number: number;
  /** Called when the disk is first used. */
  readonly storage: () => Storage;
}

/** A USB, virtio, SCSI or NVMe disk. */
export class PlainDisk extends Disk {
  readonly identity: Identity;
  readonly #open: () => SectorMedium;
  #opened: SectorMedium | undefined;

  constructor(host: DriverHost, options: PlainDiskOptions) {
    super(host, options.interface, options.number);
    this.identity = { vendor: "dryboot", product: "disk", revision: "1.0", removable: options.interface === "usb" };
    this.#open = () => new SectorMedium(options.storage(), host.clock, TIMINGS[options.interface]);
  }

  get #medium(): SectorMedium {
    this.#opened ??= this.#open();
    return this.#opened;
  }

  get sectors(): number {
    return this.#medium.sectors;
  }

  isPresent(): boolean {
    return true;
  }

  /** U-Boot ignores a hardware partition on a disk that has none. */
  select(): boolean {
    if (!this.#opened) this.scanTable();
    return true;
  }

  read(sector: number, target: Uint8Array): boolean {
    if (!this.holds(sector, target.length / SECTOR)) return false;
    this.#medium.read(sector, target);
    return true;
  }

  write(sector: number, data: Uint8Array): boolean {
    if (!this.holds(sector, data.length / SECTOR)) return false;
    this.#medium.write(sector, data);
    return true;
  }

  amend(sector: number, data: Uint8Array): void {
    this.#medium.amend(sector, data);
  }
}
