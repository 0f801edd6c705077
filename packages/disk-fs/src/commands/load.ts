import { formatSize, hex, printable } from "@dryboot/bytes";
import { FAILURE, parseHex, parseWhole, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { loadRefused, nearMiss } from "../findings.ts";
import { attempt, fail } from "../format/device.ts";
import { lowerCase } from "../format/file-system.ts";
import type { Disks, Mount } from "./disks.ts";
import { stopwatch } from "./transfer.ts";

/** Reports the entry that a path which was not found may have meant. */
function explainMiss(shell: Shell, disks: Disks, { name, files }: Mount, path: string): void {
  const cut = path.lastIndexOf("/") + 1;
  const loose = (text: string) => lowerCase(text).replace(/[\s"]/g, "");
  const [wanted, loosely] = [path.slice(cut), loose(path.slice(cut))];
  attempt(disks.host, () => {
    const near = [...files.list(path.slice(0, cut) || "/")].find((entry) => loose(entry.name) === loosely);
    if (near && near.name !== wanted) {
      shell.report(nearMiss(`${name} has no "${printable(path)}", but it has "${path.slice(0, cut)}${near.name}"`));
    } else if (near?.kind === "link") {
      shell.report(nearMiss(`${name} ${path} is a link that leads to no file on that partition`));
    }
  });
}

interface Request {
  readonly path: string;
  readonly address: number;
  readonly offset: number;
  readonly length: number;
}

function loadFile(shell: Shell, disks: Disks, mount: Mount, { path, address, offset, length }: Request): number {
  const { name, files } = mount;
  const size = attempt(shell, () => files.size(path));
  if (size === undefined) {
    disks.unobserved(() => explainMiss(shell, disks, mount, path));
    fail();
  }
  const wanted = Math.min(size - offset, length || size);
  const room = shell.freeAt(address);
  if (wanted > room) {
    shell.report(
      loadRefused(`${name} ${path} is ${formatSize(wanted)}, and ${formatSize(room)} are free at 0x${hex(address)}`),
    );
    fail("** Reading file would overwrite reserved memory **\n");
  }
  const epilogue =
    files.type === "fat" && !shell.has("disk-error-wording") ? `** Unable to read file ${path} **\n` : "";
  const contents = attempt(shell, () => files.read(path, offset, length)) ?? fail(epilogue);
  shell.memory.loadFile(address, contents, `${name} ${path}`);
  return contents.complete ? contents.size : fail(epilogue);
}

/** `load` and its kin, from the address on. */
export function load(
  shell: Shell,
  disks: Disks,
  mount: Mount,
  [addressText, given, length, offset]: readonly string[],
): Status {
  const { env } = shell;
  if (addressText !== undefined && parseWhole(addressText, 16) === undefined) return USAGE;
  const chosen = addressText ?? env.get("loadaddr");
  const address = chosen === undefined ? shell.board.loadAddress : shell.parseAddress(chosen);
  const path = given ?? env.get("bootfile");
  if (path === undefined) {
    shell.print("** No boot file defined **\n");
    return FAILURE;
  }
  const printTime = stopwatch(shell);
  const transfer = () =>
    loadFile(shell, disks, mount, { path, address, offset: parseHex(offset), length: parseHex(length) });
  const size = attempt(shell, transfer, `Failed to load '${path}'\n`);
  if (size === undefined) return FAILURE;
  printTime(size, "read");
  env.setHex("fileaddr", address);
  env.setHex("filesize", size);
  return SUCCESS;
}
