import { formatSize, hex, InputError, readCString } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import {
  type Command,
  parseDecimal,
  type Shell,
  type Status,
  SUCCESS,
  subcommands,
  USAGE,
  type Volumes,
} from "@dryboot/ucmd-core";
import { compressedRecord, unevenZones } from "../findings.ts";
import { layOut } from "../format/layout.ts";
import { LOG_KINDS, logAddress, type PstoreSetup, readDumps, readLog } from "./records.ts";

const LOGS = {
  console: { word: "console", title: "Console" },
  ftrace: { word: "ftrace", title: "FTrace" },
  pmsg: { word: "user", title: "User" },
} as const;

const SIZE_ARGUMENTS = ["recordSize", "consoleSize", "ftraceSize", "pmsgSize", "eccSize"] as const;

const HELP = `set <addr> <len> [record-size] [console-size] [ftrace-size] [pmsg_size] [ecc-size]
    - say where the ramoops region is, and how it is divided
pstore display [dump|console|ftrace|user] [nb]
    - show the records, those of one kind, or the dump in zone nb
pstore save <interface> <dev[:part]> <directory-path>
    - write each record to a file in a directory that exists`;

function set(shell: Shell, setup: PstoreSetup, [, address, length, ...sizes]: readonly string[]): Status {
  if (length === undefined) return USAGE;
  setup.address = shell.parseAddress(address);
  setup.memSize = shell.parseAddress(length);
  for (const [i, key] of SIZE_ARGUMENTS.slice(0, sizes.length).entries())
    setup[key] = shell.parseAddress(sizes[i]) >>> 0;
  if (setup.memSize < (setup.recordSize + setup.consoleSize + setup.ftraceSize + setup.pmsgSize) >>> 0) {
    shell.print("pstore <len> should be larger than the sum of all records sizes\n");
    setup.memSize = 0;
  }
  return SUCCESS;
}

function checkLayout(shell: Shell, setup: PstoreSetup): void {
  const sizeOf = { dmesg: "recordSize", console: "consoleSize", ftrace: "ftraceSize", pmsg: "pmsgSize" } as const;
  try {
    const odd = layOut(setup).find(({ kind, size }) => size !== setup[sizeOf[kind]]);
    if (!odd) return;
    const sizes = `0x${hex(odd.size)} bytes, and U-Boot takes it for 0x${hex(setup[sizeOf[odd.kind]])}`;
    shell.report(unevenZones(`Linux gives a ${odd.kind} zone ${sizes}, so it may miss records`));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

function isSetUp(shell: Shell, setup: PstoreSetup): boolean {
  if (setup.memSize === 0) shell.print("Please set PStore configuration\n");
  else checkLayout(shell, setup);
  return setup.memSize > 0;
}

function display(shell: Shell, setup: PstoreSetup, [, word, number]: readonly string[]): Status {
  const logs = LOG_KINDS.filter((kind) => word === undefined || word === LOGS[kind].word);
  if ((logs.length === 0 && word !== "dump") || !isSetUp(shell, setup)) return USAGE;
  const show = (title: string, text: Uint8Array) => shell.print(`**** ${title}\n${readCString(text)}`);

  const from = setup.address + parseDecimal(number) * setup.recordSize;
  const to = number === undefined ? logAddress(setup, "console") : from + setup.recordSize;
  for (const { address, body, compressed } of (word ?? "dump") === "dump" ? readDumps(shell, setup, from, to) : []) {
    if (compressed) {
      shell.print("Compressed buffer, display not available\n");
      shell.report(compressedRecord(`The dump at 0x${hex(address)} is compressed, as Linux does by default`));
    } else {
      show("Dump", body);
    }
  }
  for (const kind of logs) {
    const log = readLog(shell, setup, kind, logAddress(setup, kind));
    if (log.length > 0) show(LOGS[kind].title, log);
  }
  return SUCCESS;
}

function* filesOf(shell: Shell, setup: PstoreSetup): Generator<[name: string, contents: Uint8Array]> {
  const end = logAddress(setup, "console");
  // Deliberate: Linux numbers the zones, and U-Boot the dumps that it finds.
  let count = 0;
  for (const { body, compressed } of readDumps(shell, setup, setup.address, end)) {
    yield [`dmesg-ramoops-${count++}${compressed ? ".enc.z" : ""}`, body];
  }
  // Deliberate: unlike `display`, this goes on from the last whole dump zone.
  const overshoot = (setup.recordSize - ((end - setup.address) % setup.recordSize)) % setup.recordSize || 0;
  for (const kind of LOG_KINDS) {
    const log = readLog(shell, setup, kind, logAddress(setup, kind) + overshoot);
    if (log.length > 0) yield [`${kind}-ramoops-0`, log];
  }
}

async function save(shell: Shell, setup: PstoreSetup, argv: readonly string[], volumes?: Volumes): Promise<Status> {
  const [, interfaceName = "", devicePart = "", directory] = argv;
  if (directory === undefined || !isSetUp(shell, setup)) return USAGE;
  const milliseconds = () => Math.floor(shell.clock.now / MILLISECOND);
  for (const [name, contents] of filesOf(shell, setup)) {
    if (!volumes) shell.print(`** Bad device specification ${interfaceName} ${devicePart} **\n`);
    const volume = await volumes?.open(shell, interfaceName, devicePart);
    const start = milliseconds();
    if (!volume?.write(`${directory}/${name}`, contents)) continue;
    const time = milliseconds() - start;
    const speed = time > 0 ? ` (${formatSize(Math.floor(contents.length / time) * 1000)}/s)` : "";
    shell.print(`${contents.length} bytes written in ${time} ms${speed}\n`);
  }
  // Deliberate: it succeeds even if nothing could be written.
  return SUCCESS;
}

/** U-Boot's `pstore`. `pstore set` changes `setup` in place, so that booting can pass it on to the kernel. */
export function pstoreCommand(setup: PstoreSetup, volumes?: Volumes): Command {
  return {
    name: "pstore",
    maxArgs: 10,
    usage: "read the crash logs that Linux left in RAM",
    help: HELP,
    ...subcommands([
      { name: "set", run: (shell, argv) => set(shell, setup, argv) },
      { name: "display", run: (shell, argv) => display(shell, setup, argv) },
      { name: "save", run: (shell, argv) => save(shell, setup, argv, volumes) },
    ]),
  };
}
