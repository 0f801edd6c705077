import type { ByteSource } from "@dryboot/bytes";
import type { Shell } from "./shell.ts";

/** A file system on a partition, for commands that need a file but know nothing of disks. */
export interface Volume {
  /** Such as `mmc`. */
  readonly interface: string;
  readonly device: number;
  /** 0 for a whole disk. */
  readonly partition: number;
  readonly bootable: boolean;
  /** As `fstype` prints it: `fat`, `ext4` or `sandbox`. */
  readonly type: string;
  /** Whether a file or directory is there, as `test -e` decides it. */
  exists(path: string): boolean;
  /** A file, named like `mmc 0:2 /boot/Image`. */
  open(path: string): ByteSource | undefined;
  /** Creates or replaces a file, printing what U-Boot's writer prints on failure. Returns whether it did. */
  write(path: string, bytes: Uint8Array): boolean;
  /** Returns whether the file is gone. */
  remove(path: string): boolean;
}

/** The board's disks. */
export interface Volumes {
  /** Opens what `load INTERFACE DEV[:PART]` would, printing what U-Boot prints when it cannot. `asLinux` lifts U-Boot's limits on writing. */
  open(
    shell: Shell,
    interfaceName: string,
    devicePart: string,
    options?: { asLinux?: boolean },
  ): Promise<Volume | undefined>;
  /** Every file system of every disk of an interface, in order, starting the controller if need be. Prints nothing. */
  scan(shell: Shell, interfaceName: string): Promise<Volume[]>;
}
