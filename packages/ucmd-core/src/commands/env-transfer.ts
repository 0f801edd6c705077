import { crc32, fromByteString, hex, toByteString, writeUint } from "@dryboot/bytes";
import { FAILURE, type Handler, SUCCESS, USAGE } from "../command.ts";
import {
  detectEnvironmentLayout,
  formatEntries,
  hasValidCrc,
  headerSize,
  parseEntries,
  type Separator,
} from "../env/format.ts";
import { reportOtherLayout } from "../env/store.ts";
import { envByteOrderMark, envCarriageReturn, envImportHeader, envImportUnsized } from "../findings.ts";
import type { Shell } from "../shell.ts";
import { parseOptions } from "./options.ts";

const MAX_UNSIZED = 1 << 20;
const ONLY_ONE_FORMAT = 'only one of "-b", "-c" or "-t" allowed\n';

const upperHex = (value: number) => hex(value).toUpperCase();
const formatsIn = (letters: string) => letters.replace(/[^bct]/g, "");

export const exportEnvironment: Handler = (shell, argv) => {
  const options = parseOptions(argv, "bcts", "s");
  const format = formatsIn(options?.letters ?? "");
  if (format.length > 1) {
    shell.print(`## Error: ${argv[0]}: ${ONLY_ONE_FORMAT}`);
    return FAILURE;
  }
  const [where, ...names] = options?.operands ?? [];
  if (where === undefined) return USAGE;
  const { env, memory } = shell;
  const address = shell.parseAddress(where);
  const given = shell.parseAddress(options?.value);
  const isText = format === "" || format === "t";
  const entries = env.entries().filter(([name]) => names.length === 0 || names.includes(name));
  const data = fromByteString(formatEntries(entries, isText ? "\n" : "\0"));
  const header = format === "c" ? headerSize(env.layout) : 0;
  // The binary forms always fill the board's whole environment size, whatever -s says.
  const room = isText ? given || data.length + 1 : env.layout.size - headerSize(env.layout);

  if (given) memory.load(address, { size: given, readInto: (_, target) => target.fill(0) }, "env export");
  if (room <= data.length) {
    shell.print(
      `Env export buffer too small: ${room}, but need ${data.length + 1}\n## Error: Cannot export environment: errno = 12\n`,
    );
    return FAILURE;
  }
  const image = memory.read(address, Math.max(header + room, given)).fill(0, header);
  image.set(data, header);
  if (header) writeUint(image, 0, 4, memory.bus.byteOrder, crc32(image.subarray(header, given || undefined)));
  memory.load(address, image, "env export");
  env.set("filesize", isText ? upperHex(room) : hex(env.layout.size));
  return SUCCESS;
};

/** With no size, U-Boot looks for a separator followed by a NUL. */
function measure(shell: Shell, address: number, separator: Separator): number {
  const { memory } = shell;
  const found = toByteString(memory.read(address, memory.bus.reach(address, MAX_UNSIZED + 1) || 1)).indexOf(
    `${separator}\0`,
  );
  if (found < 0) shell.print(`## Warning: Input data exceeds ${MAX_UNSIZED} bytes - truncated\n`);
  const size = (found < 0 ? MAX_UNSIZED : found) + 2;
  shell.print(`## Info: input data size = ${size} = 0x${upperHex(size)}\n`);
  const load = memory.loadAt(address);
  if (!load) memory.use(address, size, "an environment");
  if (load && size > load.size) {
    const seen = size > load.size + 1 && memory.read(address + load.size, 1)[0] !== 0;
    const after = seen
      ? `takes in ${size - load.size} more bytes of stale RAM`
      : "stops only if the RAM after it happens to be zero";
    shell.report(
      envImportUnsized(`\`env import\` has no size, so it reads past the end of ${load.source} and ${after}`),
    );
  }
  return size;
}

function inspectText(shell: Shell, text: string, source: string): void {
  if (/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(text)) {
    const effect = text.startsWith("\xef")
      ? "which becomes part of the first name"
      : "and is UTF-16, which U-Boot cannot read";
    shell.report(envByteOrderMark(`${source} starts with a byte-order mark, ${effect}`));
  }
  const names = [...parseEntries(text, "\n")].filter(([, value]) => value?.endsWith("\r")).map(([name]) => name);
  if (names.length > 0) {
    const listed = names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");
    shell.report(
      envCarriageReturn(`${source} has CRLF line ends, which leaves a carriage return at the end of ${listed}`),
    );
  }
}

export const importEnvironment: Handler = (shell, argv) => {
  const options = parseOptions(argv, "bctrd");
  const format = formatsIn(options?.letters ?? "");
  if (format.length > 1) {
    shell.print(`## ${argv[0]}: ${ONLY_ONE_FORMAT}`);
    return FAILURE;
  }
  const [where, sizeText = "-", ...only] = options?.operands ?? [];
  if (!options || where === undefined) return USAGE;
  const fail = (message: string) => {
    shell.print(`## Error: ${message}\n`);
    return FAILURE;
  };
  if (!format) shell.print("## Warning: defaulting to text format\n");
  if (sizeText === "-" && format === "c") return fail("external checksum format must pass size");
  const { env, memory } = shell;
  const separator = format === "b" || format === "c" ? "\0" : "\n";
  const address = shell.parseAddress(where);
  const size = sizeText === "-" ? measure(shell, address, separator) : shell.parseAddress(sizeText);
  // Scripts often clear a buffer and give its size, so only the part up to the first NUL needs to have been loaded.
  const used = format === "c" ? size : Math.min(size, memory.readString(address).length + 1);
  const source =
    (sizeText === "-" ? memory.sourceAt(address) : memory.use(address, used, "an environment")) ?? "The text";
  const loaded = () => memory.read(address, memory.bus.reach(address, memory.loadAt(address)?.size ?? size));
  let bytes = memory.read(address, format === "c" ? size : Math.min(size, 16 * MAX_UNSIZED));

  if (format === "c") {
    const layout = { ...env.layout, size };
    if (size <= headerSize(layout)) return fail(`Invalid size 0x${upperHex(size)}`);
    if (!hasValidCrc(bytes, layout)) {
      reportOtherLayout(shell, loaded(), layout);
      return fail("bad CRC, import failed");
    }
    bytes = bytes.subarray(headerSize(layout));
  } else if (format === "b" && detectEnvironmentLayout(loaded())) {
    shell.report(
      envImportHeader(`${source} begins with a CRC, which \`env import -b\` reads as part of the first name`),
    );
  }
  let text = toByteString(bytes);
  if (separator === "\n") {
    if (options.letters.includes("r")) text = text.replaceAll("\r\n", "\n");
    inspectText(shell, text, source);
  }
  const imported = env.import(parseEntries(text, separator), { replace: options.letters.includes("d"), only });
  return imported ? SUCCESS : fail("Environment import failed: errno = 22");
};
