import { existsSync, statSync } from "node:fs";
import { Board, type BoardDescription, builtinBoard, builtinBoards, type Medium, readVariables } from "@dryboot/boards";
import { encodeUtf8, InputError } from "@dryboot/bytes";
import type { MapSymbol } from "@dryboot/ftrace-proftool";
import { formatBusAccess } from "@dryboot/register-bus";
import { type UbootVersion, ubootVersions } from "@dryboot/ucmd-core";
import { type BoardFlags, MEDIA_OPTIONS } from "./board-options.ts";
import { readSmallFile, refuseOverwrite, writeAtomically } from "./host/files.ts";
import { openFolder } from "./host/folder.ts";
import { networkHost } from "./host/network.ts";
import { writeError } from "./host/output.ts";
import { openImage } from "./unpack/open-image.ts";

export async function findBoard(name = "generic-arm64"): Promise<BoardDescription> {
  const isFile =
    /[\\/]|\.ya?ml$/.test(name) || (existsSync(name) && !builtinBoards.some((board) => board.name === name));
  return isFile ? (await import("@dryboot/boards/file")).parseBoard(readSmallFile(name), name) : builtinBoard(name);
}

export function parseVersion(text: string): UbootVersion {
  const version = ubootVersions.find((known) => known === text.replace(/^v/, ""));
  if (version) return version;
  throw new InputError(`U-Boot ${text} is not modelled; choose ${ubootVersions.join(" or ")}`);
}

export const openMedium = (path: string): Medium =>
  path !== "-" && statSync(path).isDirectory() ? openFolder(path) : openImage(path);

function mediaOf(flags: BoardFlags): Record<string, Medium> {
  const media: Record<string, Medium> = {};
  for (const kind of Object.keys(MEDIA_OPTIONS) as (keyof typeof MEDIA_OPTIONS)[]) {
    for (const given of flags[kind] ?? []) {
      const [, number = "0", area = "", path = ""] = /^(?:(\d+)(\.\d)?=)?(.*)$/s.exec(given) ?? [];
      const slot = `${kind}${Number(number)}${area}`;
      if (slot in media) throw new InputError(`${slot} is given twice`);
      media[slot] = openMedium(path);
    }
  }
  for (const given of flags.eeprom ?? []) {
    const [, bus = "0", chip, path = ""] = /^(?:(\d+):)?(?:0x)?([\da-f]{1,2})=(.+)$/is.exec(given) ?? [];
    if (chip === undefined) throw new InputError(`--eeprom ${given}: expected CHIP=IMAGE, such as 57=vpd.bin`);
    media[`eeprom${Number(bus)}-${chip.toLowerCase().padStart(2, "0")}`] = openMedium(path);
  }
  for (const given of flags.qfw ?? []) {
    const [, item, path = ""] = /^(kernel|initrd)=(.+)$/s.exec(given) ?? [];
    if (item === undefined) throw new InputError(`--qfw ${given}: expected kernel=FILE or initrd=FILE`);
    media[`qfw-${item}`] = openMedium(path);
  }
  return media;
}

function variablesOf({ env = [], set = [] }: BoardFlags): Record<string, string> {
  const assignments = set.map((text) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(encodeUtf8(text)) ?? [];
    if (name === undefined) throw new InputError(`--set ${text}: expected NAME=VALUE`);
    return [name, value];
  });
  return Object.fromEntries([
    ...env.flatMap((file) => Object.entries(readVariables(readSmallFile(file), file))),
    ...assignments,
  ]);
}

export function parseStub(text: string): [string, number] {
  const [, name, status = "0"] = /^([^=.\s]+)(?:=(\d+))?$/.exec(text) ?? [];
  if (name === undefined) throw new InputError(`--stub ${text}: expected COMMAND or COMMAND=STATUS`);
  return [name, Number(status)];
}

function parseHold(text: string): [string, boolean] {
  const [, name, level = "1"] = /^([^=]+)(?:=([01]))?$/.exec(encodeUtf8(text)) ?? [];
  if (name === undefined) throw new InputError(`--hold ${text}: expected BUTTON, PIN=0 or PIN=1`);
  return [name, level === "1"];
}

/** The board that the flags ask for. `save` writes the files that they name. A read-only board changes no file. */
export async function openBoard(
  flags: BoardFlags,
  { readOnly = false } = {},
): Promise<{ board: Board; save(): Promise<void> }> {
  const description = await findBoard(flags.board);
  const options = {
    ...networkHost(flags),
    media: mediaOf(flags),
    hostFolder: flags.host === undefined ? undefined : openFolder(flags.host, { writable: !readOnly }),
    tftpFolder: flags.tftp === undefined ? undefined : openFolder(flags.tftp, { writable: !readOnly }),
    uboot: flags.uboot === undefined ? undefined : parseVersion(flags.uboot),
    variables: variablesOf(flags),
    stubs: Object.fromEntries((flags.stub ?? []).map(parseStub)),
    held: (flags.hold ?? []).map(parseHold),
    maxSteps: flags.maxSteps,
  };
  for (const output of [flags.vcd, flags.traceMap]) if (output !== undefined) refuseOverwrite(output);
  const folder =
    flags.state === undefined
      ? undefined
      : (await import("./host/state-folder.ts")).openStateFolder(flags.state, readOnly);
  const waveform =
    flags.vcd === undefined ? undefined : (await import("./host/i2c.ts")).waveformHost(description, flags.vcd);
  let traced: readonly MapSymbol[] | undefined;
  const board = new Board(description, {
    ...options,
    watchI2c: waveform?.watchI2c,
    state: folder?.state,
    traceBus: flags.traceBus
      ? (access) => access.device === "ram" || writeError(`${formatBusAccess(access)}\n`)
      : undefined,
    onTraceMap: (symbols) => {
      traced = symbols;
    },
  });
  const save = async () => {
    await folder?.save();
    await waveform?.save();
    if (!traced || flags.traceMap === undefined) return;
    const map = (await import("@dryboot/ftrace-proftool")).formatSystemMap(traced);
    await writeAtomically(flags.traceMap, (sink) => sink.write(Buffer.from(map)));
  };
  return { board, save };
}
