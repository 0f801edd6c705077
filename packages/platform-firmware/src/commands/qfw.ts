import { type ByteSource, getLe, hex, readCString, readUint } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, type Status, SUCCESS, subcommands } from "@dryboot/ucmd-core";
import { FILE_ENTRY_SIZE, type FwCfg, KEYS } from "../model/fw-cfg.ts";

/** CFG_RAMDISK_ADDR on x86. */
const INITRD_ADDRESS = 0x400_0000;

const HELP = `list                      show the files that QEMU offers
qfw cpus                      show the number of processors
qfw load [kernel [initrd]]    load them, by default at $loadaddr and $ramdiskaddr, and set $bootargs`;

function item(device: FwCfg, key: number, length: number): Uint8Array {
  device.select(key);
  return device.read(new Uint8Array(length));
}

const numberAt = (device: FwCfg, key: number) => getLe(item(device, key, 4), 0, 4);

/** The selected item, for one pass from its start to its end. */
function stream(device: FwCfg, key: number, size: number): ByteSource {
  device.select(key);
  return { size, readInto: (_, target) => void device.read(target) };
}

function list(shell: Shell, device: FwCfg): Status {
  const newer = shell.has("newer-firmware-listings");
  if (newer) shell.print("            Addr     Size Sel Name\n---------------- -------- --- ------------\n");
  for (let left = readUint(item(device, KEYS.directory, 4), 0, 4, "big"); left > 0; left--) {
    const entry = device.read(new Uint8Array(FILE_ENTRY_SIZE));
    const [size, key, name] = [readUint(entry, 0, 4, "big"), readUint(entry, 4, 2, "big"), readCString(entry, 8)];
    const columns = `${"0".padStart(16)} ${hex(size).padStart(8)} ${hex(key).padStart(3)} `;
    shell.print(`${newer ? columns + name.padEnd(48) : name.padEnd(56)}\n`);
  }
  return SUCCESS;
}

function load(shell: Shell, device: FwCfg, [kernelWord, initrdWord]: readonly string[]): Status {
  const { env, memory } = shell;
  const kernel =
    kernelWord === undefined ? (env.getHex("loadaddr") ?? shell.board.loadAddress) : shell.parseAddress(kernelWord);
  const initrd =
    initrdWord === undefined ? (env.getHex("ramdiskaddr") ?? INITRD_ADDRESS) : shell.parseAddress(initrdWord);
  if (!kernel || !initrd) return shell.say("missing load or initrd address\nCommand 'load' failed: Error 1\n", FAILURE);
  const [setupSize = 0, kernelSize = 0, initrdSize = 0, lineSize = 0] = [
    KEYS.setupSize,
    KEYS.kernelSize,
    KEYS.initrdSize,
    KEYS.commandLineSize,
  ].map((key) => numberAt(device, key));
  const newer = shell.has("newer-firmware-listings");
  if (kernelSize === 0)
    return shell.say(`fatal: no kernel available\nCommand 'load' failed: Error ${newer ? -2 : -1}\n`, FAILURE);

  // The set-up code is far shorter than a chunk, so the first chunk holds all of it.
  const [setup, rest] = [item(device, KEYS.setup, setupSize), stream(device, KEYS.kernel, kernelSize)];
  const readInto = (offset: number, target: Uint8Array) => {
    if (offset === 0) target.set(setup);
    rest.readInto(offset, target.subarray(offset === 0 ? setupSize : 0));
  };
  memory.load(kernel, { size: setupSize + kernelSize, readInto }, "qfw kernel");
  if (initrdSize > 0) memory.load(initrd, stream(device, KEYS.initrd, initrdSize), "qfw initrd");
  else shell.print("warning: no initrd available\n");
  env.setHex("filesize", initrdSize || kernelSize);
  const line = readCString(item(device, KEYS.commandLine, lineSize));
  if (line) env.set("bootargs", line);
  const place = (address: number, size: number) => `${hex(address, newer ? 0 : 8)} size ${hex(size)}`;
  const second = initrdSize > 0 ? ` initrd ${place(initrd, initrdSize)}` : "";
  return shell.say(`loading kernel to address ${place(kernel, kernelSize)}${second}\n`, SUCCESS);
}

export const qfwCommand = (device: FwCfg): Command => ({
  name: "qfw",
  maxArgs: 4,
  repeatable: true,
  usage: "read QEMU's firmware configuration",
  help: HELP,
  ...subcommands([
    { name: "list", maxArgs: 1, run: (shell) => list(shell, device) },
    { name: "cpus", maxArgs: 1, run: (shell) => shell.say(`${numberAt(device, KEYS.cpus)} cpu(s) online\n`, SUCCESS) },
    { name: "load", run: (shell, [, ...words]) => load(shell, device, words) },
  ]),
});
