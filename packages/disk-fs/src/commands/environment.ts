import { readAt, sourceOf } from "@dryboot/bytes";
import type { Copy, EnvironmentStore, Shell } from "@dryboot/ucmd-core";
import { environmentNotSaved } from "../findings.ts";
import { attempt, succeeds } from "../format/device.ts";
import type { FileSystem } from "../format/file-system.ts";
import type { DisksOf } from "./disks.ts";

export interface FileStoreOptions {
  readonly type: "fat" | "ext4";
  readonly interface: string;
  /** As `load` takes it, such as `0:1` or `0:auto`. */
  readonly device: string;
  readonly file: string;
  /** FAT only, on a board with a redundant environment. */
  readonly redundantFile: string;
}

/** An environment kept as a file, with the messages of U-Boot's FAT and ext4 drivers for it. */
export function fileStore(disksOf: DisksOf, options: FileStoreOptions): EnvironmentStore {
  const isFat = options.type === "fat";
  const pathOf = (copy: Copy) => (isFat && copy === 1 ? options.redundantFile : options.file);

  const mount = (shell: Shell, purpose: string) => {
    const place = disksOf(shell).openPartition(options.interface, options.device);
    if (!place) return undefined;
    const where = `${place.disk.number}:${place.partition.number}`;
    const files = disksOf(shell).mountAt(place, options.type)?.files;
    if (!files && isFat) shell.print(`Unable to use ${options.interface} ${where}...\n`);
    if (!files && !isFat) shell.print(`\n** Unable to use ${options.interface} ${options.device} for ${purpose} **\n`);
    return files && { files, where: options.interface + where };
  };

  const readFile = (shell: Shell, files: FileSystem, path: string, length: number) => {
    const contents = attempt(disksOf(shell).host, () => files.read(path, 0, length));
    return contents?.complete ? readAt(contents) : undefined;
  };

  return {
    name: isFat ? "FAT" : "EXT4",
    async read(shell) {
      // U-Boot starts no USB controller for its environment.
      if (options.interface !== "usb") disksOf(shell).start(options.interface);
      const mounted = mount(shell, "loading the env");
      if (!mounted) return "";
      const { size, redundant } = shell.env.layout;
      const first = readFile(shell, mounted.files, pathOf(0), size);
      if (isFat && redundant) return [first, readFile(shell, mounted.files, pathOf(1), size)];
      if (first) return [first];
      const message = `Unable to read "${options.file}" from ${mounted.where}`;
      shell.print(isFat ? `${message}... \n` : `\n** ${message} **\n`);
      return "";
    },
    async write(shell, copy, image) {
      const mounted = mount(shell, "saveenv");
      if (!mounted) return 1;
      const written = succeeds(shell, () => mounted.files.write(pathOf(copy), sourceOf(image), 0));
      // The FAT driver's errors are not the one that U-Boot checks for, so it says OK.
      if (isFat) {
        if (!written) shell.report(environmentNotSaved(`${pathOf(copy)} could not be written to ${mounted.where}`));
        return 0;
      }
      shell.print(written ? "done\n" : `\n** Unable to write "${options.file}" from ${mounted.where} **\n`);
      return written ? 0 : 1;
    },
    async peek(shell, length) {
      return disksOf(shell).unobserved(() => {
        const mounted = mount(shell, "");
        return mounted && readFile(shell, mounted.files, options.file, length);
      });
    },
  };
}
