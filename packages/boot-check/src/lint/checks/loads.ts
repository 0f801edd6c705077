import { type Call, lineOf, mentions } from "../call.ts";
import { staleFilesize, uncheckedLoad } from "../rules.ts";
import { assign, expand, type Flow, type Load, SOMETHING, type State, spell, unknown } from "../state.ts";

/** Commands that load a file, and which argument is the address. */
const LOADERS = new Map([
  ...["load", "fatload", "ext2load", "ext4load", "sqfsload", "erofsload", "zfsload"].map((name) => [name, 2] as const),
  ...["tftp", "tftpboot", "ubifsload", "nfs", "wget", "loadb", "loadx", "loady"].map((name) => [name, 0] as const),
]);
const SETS_FILESIZE = /^(size|fatsize|ext4size|unzip|lzmadec|unlz4|imxtract|env export)\b/;
export const BOOTS = /^(boot[imz]|bootefi|bootelf|zboot|go)$/;
const ERASES = /^(erase|(nand|sf|mmc|mtd|onenand) (erase|scrub))\b/;
const WRITES = /^(fatwrite|ext4write|save|gzwrite|write|cp|(nand|sf|mmc|mtd|ubi|usb|eeprom) (write|update))\b/;
const VERIFIES = /^(iminfo|crc32|hash|md5sum|sha1sum|cmp|itest|source|fdt addr|env import|unzip|imxtract)\b/;

/** One spelling for each address. */
const key = (address: string) =>
  address
    .replace(/[:#].*/, "")
    .replace(/^0x/i, "")
    .replace(/^0+(?=.)/, "")
    .toLowerCase();

const defaultAddress = ({ state, words: [word] }: Call) =>
  key(
    expand(state, {
      quoted: false,
      start: word?.start ?? { offset: 0, line: 1, column: 1 },
      end: 0,
      parts: [{ expression: "loadaddr" }],
    }),
  );

function setFilesize({ state, site, name }: Call, address?: string): State {
  const by = { ...site, command: name };
  const loads = new Map(
    [...state.loads].map(([at, load]): [string, Load] => [at, { ...load, overtaken: load.overtaken ?? by }]),
  );
  if (address !== undefined) loads.set(address, by);
  const size = { ...SOMETHING, inEnvironment: true, hex: { ...site, by: name } };
  return assign(assign({ ...state, loads }, "filesize", size), "fileaddr", size);
}

function checkFilesize({ name, words, args, state, site, report }: Call): void {
  const sized = words.find((word) => mentions(word, "filesize"));
  if (!sized || name === "echo" || name === "setenv") return;
  const joined = expand(state, sized).includes(`:${unknown("filesize")}`);
  const addresses = (joined ? [expand(state, sized)] : args).filter((address) => state.loads.has(key(address)));
  const loads = addresses.flatMap((address) => state.loads.get(key(address)) ?? []);
  const [load] = loads;
  if (!load?.overtaken || !loads.every(({ overtaken }) => overtaken)) return;
  const { overtaken } = load;
  report(
    staleFilesize(
      `\`$filesize\` is used for what ${lineOf(load, site)} loaded, but \`${overtaken.command}\` on ${lineOf(overtaken, site)} has set it since`,
    ),
  );
}

/** Reports the unchecked loads that a command depends on. Returns the state without them, or those that it verifies. */
function checkUse(call: Call, phrase: string): State {
  const { name, args, words, state, site, report } = call;
  const boots = BOOTS.test(name);
  const used = args.length === 0 && boots ? [defaultAddress(call)] : args.map(key);
  const loads = new Map(state.loads);
  for (const [address, load] of state.loads) {
    if (!load.unchecked) continue;
    const uses = used.includes(address);
    const latest = !load.overtaken;
    const harm = ERASES.test(phrase)
      ? "erases"
      : uses && boots
        ? "boots"
        : uses && WRITES.test(phrase)
          ? "writes"
          : undefined;
    const verified =
      (uses && VERIFIES.test(phrase)) ||
      (latest && /^i?test$/.test(name) && words.some((word) => mentions(word, "filesize")));
    if (harm) {
      const what = harm === "erases" ? "erases all the same" : `${harm} whatever RAM holds`;
      report(
        uncheckedLoad(
          `If this \`${load.command}\` fails, \`${harm === "boots" ? name : spell(phrase)}\` on ${lineOf(site, load)} ${what}`,
        ),
        load,
      );
    }
    if (harm || verified) loads.set(address, { ...load, unchecked: false });
  }
  return { ...state, loads };
}

/** Follows what is in RAM and what `$filesize` means. Returns the flow of a load, or the state before any other command. */
export function followLoads(call: Call): Flow | State {
  const { name, args } = call;
  const phrase = /^(nand|sf|mmc|mtd|ubi|usb|eeprom|onenand|env|fdt)$/.test(name) ? `${name} ${args[0] ?? ""}` : name;
  const position = LOADERS.get(name) ?? (name === "dhcp" && args.length > 0 ? 0 : undefined);
  if (position === undefined) {
    checkFilesize(call);
    const state = call.state.loads.size > 0 ? checkUse(call, phrase) : call.state;
    return SETS_FILESIZE.test(phrase) ? setFilesize({ ...call, state }) : state;
  }
  // A network command's lone argument is a file's name, unless it is a number.
  const given =
    position === 0 && args.length === 1 && /[^\da-fx]/i.test(args[0]?.replace(/\x01\w*addr\w*\x02/, "") ?? "")
      ? undefined
      : args[position];
  const address = given === undefined ? defaultAddress(call) : key(given);
  const flow = { ok: setFilesize(call, address), failed: call.state };
  // Asking first whether the file is there is a check too.
  const asked = position === 2 && call.state.present?.includes([args[0], args[1], args[3]].join(" "));
  return asked ? flow : { ...flow, load: [address, { ...call.site, command: name }] };
}
