import { crc32, hex, hexDump, hexOfBytes, writeUint } from "@dryboot/bytes";
import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import {
  dataWidth,
  FAILURE,
  type Handler,
  type Shell,
  type Status,
  SUCCESS,
  type Subcommand,
  scanNumber,
  USAGE,
} from "@dryboot/ucmd-core";
import { WRITE_BYTEWISE } from "./console-bus.ts";
import { complain, type Place, parsePlace, type Reached, type Selection, signed, unsigned } from "./selection.ts";

/** U-Boot waits this long after each byte that it writes, in case the chip is an EEPROM. */
const WRITE_PAUSE = 11 * MILLISECOND;
const LINE = 16;
/** A longer read would outlast any step limit. */
const MAX_MESSAGE = 1 << 24;

function writeEach(shell: Shell, { bus, chip }: Reached, offset: number, count: number, byteAt: (i: number) => number) {
  for (let i = 0; i < count; i++) {
    const error = bus.write(shell, chip, offset + i, Uint8Array.of(byteAt(i)));
    if (error) return complain(shell, "writing", error);
    shell.clock.advance(WRITE_PAUSE, "eeprom_write");
  }
  return SUCCESS;
}

function display(shell: Shell, { bus, chip }: Reached, offset: number, length: number): Status {
  for (let done = 0; done === 0 || done < length; done += LINE) {
    const line = new Uint8Array(Math.min(LINE, length - done));
    const error = bus.read(shell, chip, offset + done, line);
    if (error) return complain(shell, "reading", error);
    const values = Array.from(line, (byte) => ` ${hex(byte, 2)}`).join("");
    shell.print(`${hex((offset + done) >>> 0, 4)}:${values}    ${hexDump(line).slice(-1 - line.length) || "\n"}`);
  }
  return SUCCESS;
}

/** `mm` and `nm`, which share where they left off. Values are big-endian on every board. */
function editors(selection: Selection): Subcommand[] {
  let last: Place = { address: 0, offset: 0, offsetBytes: 0 };
  const edit =
    (advances: boolean): Handler =>
    async (shell, argv, { repeat }) => {
      const place = repeat ? last : parsePlace(argv[1], argv[2]);
      if (argv.length !== 3 || !place) return USAGE;
      const size = repeat || argv[0]?.at(-2) !== "." ? 1 : dataWidth(shell, argv[0]);
      const reached = selection.reach(shell, place, "writing");
      if (!reached || (size !== 1 && size !== 2 && size !== 4)) return FAILURE;
      const { bus, chip } = reached;
      const data = new Uint8Array(size);
      for (let { offset } = place; ; offset += advances ? size : 0) {
        shell.print(`${hex(offset, 8)}:`);
        const readError = bus.read(shell, chip, offset, data);
        if (readError) return complain(shell, "reading", readError);
        shell.print(` ${hexOfBytes(data)}`);
        const answer = await shell.readLine(" ? ");
        if (answer === "") continue;
        const { value, end } = scanNumber(answer ?? "", 16);
        if (end === 0) {
          last = { ...place, offset };
          return SUCCESS;
        }
        writeUint(data, 0, size, "big", Number(BigInt.asUintN(8 * size, value)));
        const writeError = bus.write(shell, chip, offset, data);
        if (writeError) return complain(shell, "writing", writeError);
        shell.clock.advance(WRITE_PAUSE, "eeprom_write");
      }
    };
  return [
    { name: "mm", run: edit(true) },
    { name: "nm", run: edit(false) },
  ];
}

/** The sub-commands that move bytes. */
export function dataCommands(selection: Selection): Subcommand[] {
  let shown = { place: { address: 0, offset: 0, offsetBytes: 0 }, length: LINE };

  /** A sub-command whose arguments start with a chip and an offset. `words` counts its name. */
  const onChip = (
    name: string,
    words: [least: number, most: number],
    doing: "reading" | "writing",
    run: (shell: Shell, reached: Reached, offset: number, rest: readonly string[]) => Status | Promise<Status>,
  ): Subcommand => ({
    name,
    maxArgs: words[1],
    run(shell, argv) {
      const place = parsePlace(argv[1], argv[2]);
      if (argv.length < words[0] || !place) return USAGE;
      const reached = selection.reach(shell, place, doing);
      return reached ? run(shell, reached, place.offset, argv.slice(3)) : FAILURE;
    },
  });

  const write = onChip("write", [5, 6], "writing", (shell, reached, offset, [count, from, option]) => {
    const { bus, chip } = reached;
    const [address, length] = [shell.parseAddress(from), signed(count)];
    // U-Boot leaves the flag as this command last needed it.
    if (option !== "-s") {
      if (length > 0) chip.flags |= WRITE_BYTEWISE;
      return writeEach(shell, reached, offset, length, (i) => shell.memory.bus.read(address + i, 1));
    }
    chip.flags &= ~WRITE_BYTEWISE;
    const error = bus.write(shell, chip, offset, shell.memory.read(address, length >>> 0));
    return error ? complain(shell, "writing", error) : SUCCESS;
  });

  return [
    {
      name: "md",
      run(shell, [, chip, offset, count], { repeat }) {
        const place = repeat ? shown.place : parsePlace(chip, offset);
        if (offset === undefined || !place) return USAGE;
        const length = repeat || count === undefined ? shown.length : unsigned(count);
        const reached = selection.reach(shell, place, "reading");
        if (!reached || display(shell, reached, place.offset, length) !== SUCCESS) return FAILURE;
        shown = { place: { ...place, offset: place.offset + length }, length };
        return SUCCESS;
      },
    },
    onChip("mw", [4, 5], "writing", (shell, reached, offset, [value, count = "1"]) =>
      writeEach(shell, reached, offset, signed(count), () => unsigned(value)),
    ),
    onChip("read", [5, 5], "reading", (shell, { bus, chip }, offset, [count, to]) => {
      const data = new Uint8Array(Math.min(unsigned(count), MAX_MESSAGE));
      const error = bus.read(shell, chip, offset, data);
      if (error) return complain(shell, "reading", error);
      shell.memory.load(shell.parseAddress(to), data, `I2C chip 0x${hex(chip.address)} at 0x${hex(offset)}`);
      return SUCCESS;
    }),
    {
      ...write,
      // Here the memory address comes first.
      run: (shell, [name = "", from = "", ...rest], flags) =>
        write.run(shell, [name, ...rest.toSpliced(3, 0, from)], flags),
    },
    onChip("crc32", [4, Infinity], "reading", (shell, { bus, chip }, offset, [text]) => {
      const count = signed(text);
      const end = BigInt.asUintN(shell.board.wordBits, BigInt(offset + count - 1));
      shell.print(`CRC32 for ${hex(offset, 8)} ... ${hex(end, 8)} ==> `);
      const byte = new Uint8Array(1);
      let [crc, error, failed] = [0, 0, false];
      for (let i = 0; i < count; i++) {
        error = bus.read(shell, chip, offset + i, byte);
        failed ||= error !== 0;
        crc = crc32(byte, crc);
      }
      if (failed) complain(shell, "reading", error);
      else shell.print(`${hex(crc, 8)}\n`);
      // U-Boot succeeds even after an error.
      return SUCCESS;
    }),
    onChip("loop", [3, Infinity], "writing", async (shell, { bus, chip }, offset, [count = "1", pause = "1000"]) => {
      const data = new Uint8Array(Math.min(LINE, unsigned(count)));
      do {
        const error = bus.read(shell, chip, offset, data);
        if (error) complain(shell, "reading", error);
        shell.budget.spend(100);
      } while (await shell.delay(unsigned(pause, 10) * MICROSECOND));
      return FAILURE;
    }),
    ...editors(selection),
  ];
}
