import { type ByteOrder, concatBytes, fromByteString, writeUint } from "@dryboot/bytes";

export interface FakeBuild {
  readonly variables?: readonly string[];
  readonly commands?: readonly string[];
  readonly word?: 4 | 8;
  readonly order?: ByteOrder;
  /** How many words lie before an entry's usage, and how many in all. */
  readonly entry?: readonly [usage: number, size: number];
  readonly strings?: readonly string[];
  readonly tree?: Uint8Array;
}

export const VARIABLES = ["bootcmd=run hello", "bootdelay=1", "arch=arm", "loadaddr=0x82000000", "hello=echo hi"];
export const COMMANDS = ["?", "echo", "help", "mmc", "printenv", "run", "saveenv", "setenv", "version"];
const LINKED_AT = 0x8780_0000;

/** The data of a U-Boot program, laid out as its linker does, with no code. */
export function fakeUboot(build: FakeBuild = {}): Uint8Array {
  const { variables = VARIABLES, commands = COMMANDS, word = 4, order = "little", entry = [4, 7] } = build;
  const usageOf = (name: string) => (name === "help" ? "print command description/usage" : `does ${name}`);
  const strings = [
    "U-Boot 2022.04-acme (Jan 01 2023 - 00:00:00 +0000)",
    "bootdelay=%d",
    ...commands.flatMap((name) => [name, usageOf(name)]),
    "a_driver",
    ...(build.strings ?? []),
  ];
  const text = `${"\x13\x37\0\0".repeat(64)}${strings.join("\0")}\0\x02\x9c${variables.join("\0")}\0\0`;
  const data = fromByteString(text.padEnd(Math.ceil(text.length / 8) * 8, "\0"));
  const [usage, size] = entry;
  const table = new Uint8Array((commands.length + 1) * size * word);
  for (const [i, name] of [...commands, "a_driver"].entries()) {
    const put = (index: number, value: number) => writeUint(table, (i * size + index) * word, 4, order, value);
    const pointer = (string: string) => LINKED_AT + text.indexOf(`\0${string}\0`) + 1;
    put(0, pointer(name));
    put(1, 24);
    put(usage - 1, LINKED_AT + 4);
    if (i < commands.length) put(usage, pointer(usageOf(name)));
  }
  return concatBytes([data, table, build.tree ?? new Uint8Array()]);
}
