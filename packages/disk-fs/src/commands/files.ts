import {
  type Command,
  FAILURE,
  parseHex,
  type Shell,
  type Status,
  SUCCESS,
  scanNumber,
  USAGE,
} from "@dryboot/ucmd-core";
import { attempt, fail, succeeds } from "../format/device.ts";
import { FatFileSystem } from "../format/fat/fat.ts";
import type { DirectoryEntry, FileSystem } from "../format/file-system.ts";
import { describeDisk } from "./describe.ts";
import { type DisksOf, type Mount, regionOf } from "./disks.ts";
import { load } from "./load.ts";
import { answer } from "./replies.ts";
import { outgoing, stopwatch } from "./transfer.ts";

/** What a command does with a mounted file system. It gets the words after the interface and the device. */
interface Action {
  readonly usage: string;
  readonly help: string;
  /** The least and the most words, counting the command's name. */
  readonly words: readonly [number, number];
  readonly repeatable?: boolean;
  /** Printed when there is no such file system. */
  readonly unmounted?: string;
  run(shell: Shell, mount: Mount, args: readonly string[]): Status | boolean;
}

const TITLES = { fat: "FAT", ext4: "ext2, ext3, ext4", squashfs: "SquashFS", sandbox: "host" };
const OLD_EXT_KINDS = { directory: "<DIR>", link: "<SYM>", file: "     ", special: "< ? >" };

function plainLine({ name, kind, size }: DirectoryEntry): string {
  if (kind === "directory") return `            ${name}/\n`;
  return ` ${(kind === "link" ? "<SYM>" : String(size)).padStart(8)}   ${name}\n`;
}

function list(shell: Shell, { files }: Mount, [path = "/"]: readonly string[]): boolean {
  const entries = attempt(shell, () => files.list(path));
  if (!entries) return false;
  const plain =
    files.type === "fat" || files.type === "squashfs" || (files.type === "ext4" && shell.has("ext-plain-listing"));
  const counts = { files: 0, directories: 0 };
  // A damaged directory ends the listing, which still succeeds.
  attempt(shell, () => {
    for (const entry of entries) {
      const kind = files.type === "sandbox" ? OLD_EXT_KINDS[entry.kind].slice(1, -1) : OLD_EXT_KINDS[entry.kind];
      shell.print(plain ? plainLine(entry) : `${kind} ${String(entry.size).padStart(10)} ${entry.name}\n`);
      counts[entry.kind === "directory" ? "directories" : "files"]++;
    }
  });
  if (plain) shell.print(`\n${counts.files} file(s), ${counts.directories} dir(s)\n\n`);
  return true;
}

function move(shell: Shell, { files }: Mount, [from = "", to = ""]: readonly string[]): boolean {
  const intoDirectory = files.type === "fat" && attempt(shell, () => files.list(to));
  const target = intoDirectory ? `${to.replace(/\/$/, "")}/${from.slice(from.lastIndexOf("/") + 1)}` : to;
  return succeeds(shell, () => (files.rename ? files.rename(from, target) : fail()));
}

const actionsFor = (disksOf: DisksOf) =>
  ({
    load: {
      usage: "load a file into memory",
      help: "[address [file [bytes [offset]]]]\n    - the defaults are $loadaddr, $bootfile and the whole file; sets $filesize",
      words: [2, 7],
      unmounted: "Can't set block device\n",
      run: (shell, mount, args) => load(shell, disksOf(shell), mount, args),
    },
    save: {
      usage: "write memory to a file",
      help: "address file bytes [offset]",
      words: [6, 7],
      run(shell, mount, [address, path = "", size, offset = ""]) {
        const printTime = stopwatch(shell);
        const data = outgoing(shell, shell.parseAddress(address), parseHex(size), `${mount.name} ${path}`);
        const position = Number(BigInt.asIntN(64, scanNumber(offset, 16).value));
        const saved = disksOf(shell).save(mount, path, data, position);
        if (saved) printTime(data.size, "written");
        return saved;
      },
    },
    list: { usage: "list a directory", help: "[directory]", words: [2, 4], repeatable: true, run: list },
    size: {
      usage: "set $filesize to the size of a file",
      help: "file",
      words: [4, 4],
      run(shell, { files }, [path = ""]) {
        const size = attempt(shell, () => files.size(path));
        if (size !== undefined) shell.env.setHex("filesize", size);
        return size !== undefined;
      },
    },
    type: {
      usage: "print the type of a file system, or put it in a variable",
      help: "[variable]",
      words: [3, 4],
      repeatable: true,
      run: (shell, { files }, [variable]) => answer(shell, files.type, variable),
    },
    uuid: {
      usage: "print the UUID of a file system, or put it in a variable",
      help: "[variable]",
      words: [3, 4],
      repeatable: true,
      run(shell, { files }, [variable]) {
        const uuid = attempt(shell, () => files.uuid?.());
        return uuid !== undefined && answer(shell, uuid, variable);
      },
    },
    remove: {
      usage: "delete a file or an empty directory",
      help: "path",
      words: [4, 4],
      repeatable: true,
      run: (shell, { files }, [path = ""]) => succeeds(shell, () => (files.remove ? files.remove(path) : fail())),
    },
    makeDirectory: {
      usage: "make a directory",
      help: "directory",
      words: [4, 4],
      repeatable: true,
      run: (shell, { files }, [path = ""]) =>
        succeeds(
          shell,
          () => (files.makeDirectory ? files.makeDirectory(path) : fail()),
          `** Unable to create a directory "${path}" **\n`,
        ),
    },
    move: { usage: "rename or move a file or directory", help: "from to", words: [5, 5], repeatable: true, run: move },
    link: {
      usage: "make a symbolic link",
      help: "target link",
      words: [5, 5],
      repeatable: true,
      run: (shell, { files }, [target = "", path = ""]) =>
        succeeds(
          shell,
          () => (files.link ? files.link(target, path) : fail()),
          `** Unable to create link ${target} -> ${path} **\n`,
        ),
    },
  }) satisfies Record<string, Action>;

function fatInfo(disksOf: DisksOf): Command {
  return {
    name: "fatinfo",
    maxArgs: 3,
    repeatable: true,
    usage: "describe a FAT file system and its disk",
    help: "interface [dev[:part]]",
    run(shell, [, interfaceName, text]) {
      if (interfaceName === undefined) {
        shell.print("usage: fatinfo <interface> [<dev[:part]>]\n");
        return SUCCESS;
      }
      const place = disksOf(shell).openPartition(interfaceName, text);
      if (!place) return FAILURE;
      const [{ disk, partition }, files] = [place, FatFileSystem.mount(regionOf(place))];
      if (!files) {
        shell.print(`\n** Unable to use ${interfaceName} ${disk.number}:${partition.number} for fatinfo **\n`);
        return FAILURE;
      }
      shell.print(`Interface:  ${disk.interface}\n  Device ${disk.number}: ${describeDisk(disk)}`);
      const found = attempt(shell, () => files.label(), "\nNo valid FAT fs found\n");
      if (found) shell.print(`Filesystem: FAT${found.bits} "${found.label}"\n`);
      return found ? SUCCESS : FAILURE;
    },
  };
}

/** `load`, `ls` and the rest, in their forms for any file system, for FAT and for ext. */
export function fileCommands(disksOf: DisksOf, { editing = true } = {}): Command[] {
  const actions = actionsFor(disksOf);
  const group = (type: FileSystem["type"] | undefined, named: Record<string, Action>) =>
    Object.entries(named).map(
      ([name, action]): Command => ({
        name,
        maxArgs: action.words[1],
        repeatable: action.repeatable,
        usage: type ? `${action.usage} (${TITLES[type]})` : action.usage,
        help: `interface dev[:part] ${action.help}`,
        run(shell, argv) {
          if (argv.length < action.words[0]) return USAGE;
          const mount = disksOf(shell).mount(argv[1] ?? "", argv[2], type);
          if (!mount) shell.print(action.unmounted ?? "");
          const result = mount ? action.run(shell, mount, argv.slice(3)) : false;
          return typeof result === "number" ? result : result ? SUCCESS : FAILURE;
        },
      }),
    );
  const { load, save, list, size, type, uuid, remove, makeDirectory, move, link } = actions;
  return [
    ...group(undefined, { load, save, ls: list, size, fstype: type, fsuuid: uuid, ln: link }),
    ...group(undefined, editing ? { rm: remove, mkdir: makeDirectory, mv: move } : {}),
    ...group("fat", {
      fatload: load,
      fatwrite: save,
      fatls: list,
      fatsize: size,
      fatrm: remove,
      fatmkdir: makeDirectory,
    }),
    ...group("ext4", { ext4load: load, ext4write: { ...save, repeatable: true }, ext4ls: list, ext4size: size }),
    ...group("ext4", { ext2load: { ...load, words: [2, 6] }, ext2ls: list }),
    ...group("squashfs", { sqfsload: load, sqfsls: list }),
    fatInfo(disksOf),
    {
      name: "fstypes",
      maxArgs: 1,
      repeatable: true,
      usage: "list the kinds of file system",
      run: (shell) =>
        answer(
          shell,
          `Supported filesystems: fat, ext4, sandbox${shell.commands.allows("sqfsload") ? ", squashfs" : ""}`,
          undefined,
        ),
    },
  ];
}
