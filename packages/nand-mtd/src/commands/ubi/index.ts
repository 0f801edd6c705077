import { type Command, FAILURE, parseHex, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import { failureOf } from "../../driver/ubi/log.ts";
import type { Ubi } from "../../driver/ubi/ubi.ts";
import { ubifsUnsupported } from "../../findings.ts";
import { MAX_NAME_LENGTH } from "../../format/ubi.ts";
import { dataToWrite, loadFrom } from "../ram.ts";
import { refuse } from "../refuse.ts";
import { describeDevice, printVolumes } from "./describe.ts";
import type { UbiSession } from "./session.ts";

const HELP = `part [PARTITION [VID_OFFSET]] - attach a partition, or name the attached one
ubi detach
ubi info [layout] - describe the device, or its volumes
ubi list [-numeric] [VARIABLE] - print the volumes, or put them in a variable
ubi check VOLUME - succeed if there is such a volume
ubi create VOLUME [SIZE|- [static|dynamic [ID [--skipcheck]]]] - by default dynamic, with all free space
ubi remove VOLUME
ubi rename OLD NEW
ubi read ADDRESS VOLUME [SIZE] - sets $filesize
ubi write ADDRESS VOLUME SIZE - replace the contents
ubi write.part ADDRESS VOLUME SIZE [TOTAL] - the same in pieces; the first gives the total
ubi skipcheck VOLUME on|off - whether Linux skips a static volume's CRC check`;

const NO_DEVICE = "Error, no UBI device selected!";

interface Context {
  readonly shell: Shell;
  readonly session: UbiSession;
  readonly ubi: Ubi;
}

/** Returns nothing if the words are wrong. `words[0]` is the sub-command. */
type Action = (context: Context, words: readonly string[]) => Status | undefined;

/** The driver's own errors are negative, which ends the script, as in U-Boot. */
const driverStatus = (body: () => void): Status => 0 - (failureOf(body)?.errno ?? 0);

const info: Action = ({ shell, ubi }, [, what]) => {
  if (what?.startsWith("l")) printVolumes(ubi);
  else shell.print(describeDevice(ubi));
  return SUCCESS;
};

const list: Action = ({ shell, ubi: { volumes } }, [, ...words]) => {
  const numeric = words[0] === "-numeric";
  const [variable, ...more] = words.slice(Number(numeric));
  if (more.length > 0 || (!numeric && variable?.startsWith("-"))) return USAGE;
  if (variable === undefined) shell.print(volumes.map(({ id, name }) => `${id}: ${name}\n`).join(""));
  // U-Boot ends the numeric list after its first number.
  else shell.env.set(variable, numeric ? volumes[0]?.id.toString() : volumes.map(({ name }) => name).join(" "));
  return SUCCESS;
};

const check: Action = ({ shell, ubi }, [, name]) =>
  name === undefined ? refuse(shell, "Error, no volume name passed") : ubi.volume(name) ? SUCCESS : FAILURE;

const create: Action = ({ shell, ubi }, [, name, sizeText, typeText = "d", idText, flag]) => {
  if (!/^[sd]/.test(typeText)) return refuse(shell, "Incorrect type");
  const given = parseHex(sizeText);
  const size = given || ubi.pool.available * ubi.io.lebSize;
  if (!given) shell.print(`No size specified -> Using max size (${size})\n`);
  if (name === undefined) return undefined;
  const typedId = idText === undefined ? -1 : Number(BigInt.asIntN(32, BigInt(parseHex(idText))));
  const id = typedId === -1 ? undefined : typedId;
  const reject = (errno: number, why = "") => refuse(shell, `${why}verify_mkvol_req failed ${errno}`, errno);
  if (size >= 2 ** 63 || typedId < -1 || typedId >= ubi.slots) return reject(Errno.EINVAL);
  if (size === 0) return reject(Errno.ENOMEM, "No space left in UBI device!\n");
  if (name.length > MAX_NAME_LENGTH) return reject(Errno.ENAMETOOLONG, "Name too long!\n");
  const type = typeText.startsWith("s") ? "static" : "dynamic";
  shell.print(`Creating ${type} volume ${name} of size ${size}\n`);
  return driverStatus(() => ubi.create({ name, size, type, id, skipCheck: flag?.startsWith("--skipcheck") }));
};

const remove: Action = ({ shell, session, ubi }, words) => {
  if (words.length !== 2) return undefined;
  const volume = session.find(shell, words[1]);
  if (!volume) return Errno.ENODEV;
  shell.print(`Remove UBI volume ${volume.name} (id ${volume.id})\n`);
  const fail = (reason: string, result: number) => {
    shell.print(`${reason}\n`);
    ubi.io.log.error("ubi_remove_vol", `cannot remove volume ${volume.name}, error ${result}`);
    return Math.abs(result);
  };
  if (ubi.io.readOnly) return fail("It's read-only mode", Errno.EROFS);
  const result = driverStatus(() => {
    const spares = ubi.remove(volume);
    if (spares > 0) shell.print(`UBI: reserve more ${spares} PEBs\n`);
  });
  return result && fail(`Error changing Vol tabel record err=${(result >>> 0).toString(16)}`, result);
};

const rename: Action = ({ shell, session, ubi }, [, old = "<NULL>", name]) => {
  const reject = (reason: string, errno: number) => refuse(shell, `ubi_rename_vol: ${reason}`, errno);
  const volume = session.find(shell, old);
  if (!volume) return reject(`volume ${old} doesn't exist`, Errno.ENODEV);
  if (name === undefined) return undefined;
  if (ubi.volume(name)) return reject(`volume ${name} already exist`, Errno.EINVAL);
  shell.print(`Rename UBI volume ${old} to ${name}\n`);
  return ubi.io.readOnly
    ? reject("ubi device is in read-only mode", Errno.EROFS)
    : driverStatus(() => ubi.rename(volume, name));
};

const skipCheck: Action = ({ shell, session }, [, name, choice, ...more]) => {
  if (choice === undefined || more.length > 0) return undefined;
  const volume = session.find(shell, name);
  if (!volume) return Errno.ENODEV;
  const skips = choice.startsWith("on");
  shell.print(`${skips ? "Setting" : "Clearing"} skip_check on volume ${name}\n`);
  return driverStatus(() => volume.setSkipCheck(skips));
};

const write: Action = ({ shell, session }, [verb, addressText, name, sizeText, totalText]) => {
  if (sizeText === undefined) return undefined;
  const volume = session.find(shell, name);
  if (!volume) return Errno.ENODEV;
  const size = shell.parseAddress(sizeText);
  const total = verb !== "write.part" ? size : totalText === undefined ? undefined : shell.parseAddress(totalText);
  const status = session.write(
    shell,
    volume,
    () => dataToWrite(shell, shell.parseAddress(addressText), size),
    size,
    total,
  );
  if (status === SUCCESS) shell.print(`${size} bytes written to volume ${name}\n`);
  return status;
};

const read: Action = ({ shell, session }, [, addressText, name, sizeText, ...more]) => {
  if (addressText === undefined || more.length > 0) return undefined;
  const volume = session.find(shell, name);
  if (!volume) return Errno.ENODEV;
  const [address, size] = [shell.parseAddress(addressText), shell.parseAddress(sizeText)];
  const target = { address, length: Math.min(size || volume.size, volume.size), source: `ubi ${name}` };
  return loadFrom(shell, target, (take) => session.read(shell, volume, address, size, take));
};

/** Some names may run on, as in `createvol` and `readvol`. */
const ACTIONS: readonly (readonly [RegExp, Action])[] = [
  [/^info$/, info],
  [/^list$/, list],
  [/^check$/, check],
  [/^create/, create],
  [/^remove/, remove],
  [/^rename/, rename],
  [/^skipcheck/, skipCheck],
  [/^write/, write],
  [/^read/, read],
];

const ubiCommand = (session: UbiSession): Command => ({
  name: "ubi",
  maxArgs: 7,
  repeatable: true,
  usage: "attach UBI, and manage its volumes",
  help: HELP,
  run(shell, [, ...words]) {
    const [verb, name, offset] = words;
    const { device: ubi } = session;
    if (verb === undefined) return USAGE;
    if (verb === "part" && name !== undefined) return session.attach(shell, name, offset);
    if (verb === "detach") {
      session.detach();
      return SUCCESS;
    }
    if (!ubi) return refuse(shell, NO_DEVICE);
    if (verb === "part") return refuse(shell, `Device 0: ubi0, MTD partition ${ubi.io.mtd.name}`, SUCCESS);
    const [, action] = ACTIONS.find(([pattern]) => pattern.test(verb)) ?? [];
    return action?.({ shell, session, ubi }, words) ?? refuse(shell, "Please see usage");
  },
});

const mountCommand: Command = {
  name: "ubifsmount",
  maxArgs: 2,
  usage: "mount a UBIFS volume (not modelled: it always fails)",
  help: "VOLUME",
  run(shell, [, name]) {
    if (name === undefined) return USAGE;
    shell.report(ubifsUnsupported(`dryboot does not read UBIFS, so ${name} was not mounted`));
    return refuse(shell, `dryboot does not read UBIFS: cannot mount ${name}`);
  },
};

/** What the other UBIFS commands say with nothing mounted. */
const unmounted = (name: string, maxArgs: number, usage: string, complaint: string): Command => ({
  name,
  maxArgs,
  usage: `${usage} (not modelled: nothing is ever mounted)`,
  run: (shell) => refuse(shell, complaint),
});

export const ubiCommands = (session: UbiSession): Command[] => [
  ubiCommand(session),
  mountCommand,
  unmounted("ubifsumount", 1, "unmount UBIFS", "No UBIFS volume mounted!"),
  unmounted("ubifsls", 2, "list a UBIFS folder", "UBIFS not mounted, use ubifsmount to mount volume first!"),
  unmounted("ubifsload", 4, "load a file from UBIFS", "UBIFS not mounted, use ubifs mount to mount volume first!"),
];
