import { Fit, readLegacyHeader } from "@dryboot/boot-image";
import {
  type ByteSource,
  decodeTextFile,
  decodeUtf8,
  InputError,
  readAt,
  readUint,
  sliceOf,
  toByteString,
} from "@dryboot/bytes";
import { detectCompression } from "@dryboot/compression";
import { openTrace } from "@dryboot/ftrace-proftool";
import { detectLayout } from "@dryboot/nand-mtd/dump";
import { readCrashLogs } from "@dryboot/ramoops-pstore";
import { detectEnvironmentLayout } from "@dryboot/ucmd-core";
import { readSources } from "./lint/sources.ts";
import { UBOOT_COMMANDS } from "./lint/uboot-commands.ts";

/** A `payload` is something that a script loads: a kernel, an initrd, a device tree, a FIT. */
export type FileKind =
  | "disk"
  | "script"
  | "environment"
  | "board"
  | "nand"
  | "ramoops"
  | "kernel-log"
  | "trace"
  | "map"
  | "firmware"
  | "payload";

/** Enough for any script, environment or board file, and for the start of anything else. */
const HEAD_SIZE = 1 << 20;
/** Ramoops can lie anywhere in a dump of RAM, but only this much is searched to tell what a file is. */
const MAX_SEARCH = 1 << 30;
/** Page sizes with their OOB, as chips have them. */
const RAW_PAGES = [528, 2112, 2160, 2176, 4224, 4314, 4320, 4352, 8568, 8628, 8640, 8832, 8936];
const LEAST_BLOCK_PAGES = 32;
const ELF_POWERPC = 20;
const RESET_VECTOR = 0x100;

const holds = (head: Uint8Array, offset: number, text: string) =>
  toByteString(head.subarray(offset, offset + text.length)) === text;

/** `read`'s answer, or nothing if it refuses the file. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function isDisk(head: Uint8Array): boolean {
  // An x86 kernel starts with a boot sector too.
  const bootSector = holds(head, 510, "\x55\xaa") && !holds(head, 0x202, "HdrS");
  return bootSector || holds(head, 512, "EFI PART") || (holds(head, 0x438, "\x53\xef") && holds(head, 0x419, "\0\0\0"));
}

function kindOfImage(head: Uint8Array): FileKind | undefined {
  const header = readLegacyHeader(head);
  // U-Boot's own ROM image for PowerPC starts with a uImage's magic number, and then its version.
  if (header && (holds(head, 4, "U-Boot") || holds(head, 4, "PPCBoot"))) return "firmware";
  if (header?.type === "script") return "script";
  if (header) return header.arch === "powerpc" && !/ramdisk|flat_dt/.test(header.type) ? "firmware" : "payload";
  // A core file and a LiME image are dumps of RAM.
  if (holds(head, 0, "EMiL") || /^\x7fELF.{12}(\x04\0|\0\x04)/s.test(toByteString(head.subarray(0, 18))))
    return "ramoops";
  if (holds(head, 0, "\x7fELF")) return readUint(head, 18, 2, "big") === ELF_POWERPC ? "firmware" : "payload";
  if (holds(head, 0, "\xd0\x0d\xfe\xed")) {
    const fit = new Fit(head);
    const types = fit.fault(false) ? [] : fit.images().map(({ type }) => type);
    return types.includes("script") && !types.includes("kernel") ? "script" : "payload";
  }
  const kernel = [holds(head, 0x38, "ARM\x64"), holds(head, 0x38, "RSC\x05"), holds(head, 0x24, "\x18\x28\x6f\x01")];
  const others = ["070701", "hsqs", "UBI#"].map((magic) => holds(head, 0, magic));
  return [...kernel, holds(head, 0x202, "HdrS"), ...others].includes(true) ? "payload" : undefined;
}

/** Whether a good part of the lines start as a command does. The rest may carry on a long line, or be a vendor's own. */
function readsAsScript(text: string): boolean {
  const known = new Set([...UBOOT_COMMANDS, ..."if then elif else fi for while until do done".split(" ")]);
  const starts = [...text.matchAll(/^[ \t]*(?=[^\s#])(\w*)(=?)/gm)];
  return 3 * starts.filter(([, word = "", assigns]) => assigns || known.has(word)).length > starts.length;
}

function kindOfText(text: string, source: ByteSource): FileKind | undefined {
  const { name = "" } = source;
  if (/\.(cmd|scr|sh|ush)(\.in)?$/.test(name)) return "script";
  if (/^steps:/m.test(text) && /^version:/m.test(text))
    throw new InputError("it is a scenario, which `dryboot test` runs", { file: name });
  if (/\.ya?ml$/.test(name) || /^(extends|architecture): /m.test(text)) return "board";
  if (/^(\s*[\da-f]{8,16} [a-z] \S+.*\n){2}/im.test(text.slice(0, 4096))) return "map";
  const showsMemory = /[\da-f]{8}:( [\da-f]{2,16}){2}/.test(text);
  if (showsMemory && readCrashLogs(source).regions.length > 0) return "ramoops";
  if (/^(<\d+>)?\[ *\d+\.\d+\]|^(Panic|Oops)#\d+ Part\d|^Kernel panic - /m.test(text)) return "kernel-log";
  const [first] = (source.size <= HEAD_SIZE && attempt(() => readSources(name, readAt(source)))) || [];
  if (first?.units.some(({ variable }) => variable !== undefined)) return "environment";
  return first && readsAsScript(text) ? "script" : undefined;
}

/** The start of a file as text, if it is that. A serial log may hold a few stray bytes. */
function textOf(head: Uint8Array): string | undefined {
  const text = attempt(() => decodeTextFile(head).text) ?? toByteString(head);
  const strays = text.length - text.replace(/[\0-\x06\x0e-\x1a\x1c-\x1f\xff\ufffd]/g, "").length;
  return text.trim() !== "" && strays <= text.length / 100 ? text : undefined;
}

const isNand = (source: ByteSource) => attempt(() => detectLayout(source).found) === true;

/** A ROM has no header, but has padding up to the reset vector, and there a branch, a load or a move. */
function isRom({ size }: ByteSource, head: Uint8Array): boolean {
  const opcode = readUint(head, RESET_VECTOR, 4, "big") >>> 26;
  const padded = head.subarray(RESET_VECTOR - 16, RESET_VECTOR).every((byte) => byte === 0 || byte === 0xff);
  return size <= HEAD_SIZE && padded && [14, 15, 18, 31].includes(opcode);
}

/** Tells what a file is by its content, reading little of a large one. One that is not known is an `InputError`. */
export function recognise(source: ByteSource): FileKind {
  const { name: file, size } = source;
  if (size === 0) throw new InputError("it is empty", { file });
  const head = readAt(source, 0, Math.min(size, HEAD_SIZE));
  if (isDisk(head)) return "disk";
  // A dump starts as whatever was stored first does, so its size and ECC are asked before any magic number.
  const wholeBlocks = RAW_PAGES.some((page) => size % (page * LEAST_BLOCK_PAGES) === 0);
  if (wholeBlocks && isNand(source)) return "nand";
  const image = kindOfImage(head);
  if (image) return image;
  if (size <= HEAD_SIZE && detectEnvironmentLayout(head)) return "environment";
  if (holds(head, 0, "DBGC") || holds(head, 0, "CGBD")) return "ramoops";
  if (/^.{4,5}(\w+=[ -~\n\t]*\0){2}/s.test(toByteString(head.subarray(0, 4096))))
    throw new InputError("it looks like an environment image, but its CRC is wrong", { file });
  const text = textOf(head);
  const written = text && kindOfText(text, source);
  if (written) return written;
  if (attempt(() => openTrace(source).count)) return "trace";
  const compression = detectCompression(head);
  if (compression && /\.(img|wic|sdcard|raw)\.\w+$/.test(file ?? "") && !/init/.test(file ?? ""))
    throw new InputError(`it is compressed with ${compression}; unpack it first`, { file });
  if (compression) return "payload";
  if (isRom(source, head)) return "firmware";
  if (readCrashLogs(sliceOf(source, 0, Math.min(size, MAX_SEARCH))).regions.length > 0) return "ramoops";
  // A dump may have been cut short, but a small file is not worth the search.
  if (!wholeBlocks && size > HEAD_SIZE && isNand(source)) return "nand";
  throw new InputError(
    "not a disk image, script, environment, board file, NAND dump, ramoops dump, trace, map or PowerPC firmware",
    { file },
  );
}

/** The text of a script, a script image or an environment, for an editor. Its lines are those that findings name. */
export function editableText(bytes: Uint8Array, name: string): string {
  const [{ lines = [], units = [] } = {}] = readSources(name, bytes);
  const assignments = () => units.map(({ variable, text }) => `${variable}=${text.replace(/[\\\n]/g, "\\$&")}`);
  return decodeUtf8((lines.length > 0 ? lines : assignments()).join("\n"));
}
