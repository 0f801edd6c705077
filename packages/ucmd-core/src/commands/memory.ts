import { hex, hexDump, writeUint } from "@dryboot/bytes";
import type { Address } from "@dryboot/register-bus";
import { type Command, type DataWidth, dataWidth, FAILURE, type Handler, SUCCESS, USAGE } from "../command.ts";
import { scanNumber } from "../numbers.ts";
import type { Shell } from "../shell.ts";

const UNIT_NAMES = { 1: "byte", 2: "halfword", 4: "word", 8: "double word" };

/** Up to this many bytes go one access at a time, as registers need. Longer ranges are taken to be memory. */
const SINGLE_ACCESS_LIMIT = 512;
const COMPARE_CHUNK = 1 << 16;

const narrow = (address: bigint): Address => (address <= Number.MAX_SAFE_INTEGER ? Number(address) : address);

function widthOf(shell: Shell, typed: string | undefined): DataWidth | undefined {
  const width = dataWidth(shell, typed);
  return width === "string" ? undefined : width;
}

function bytesOf(shell: Shell, value: bigint, width: DataWidth): Uint8Array {
  const bytes = new Uint8Array(8);
  writeUint(bytes, 0, 4, "little", Number(BigInt.asUintN(32, value)));
  writeUint(bytes, 4, 4, "little", Number(value >> 32n));
  return shell.memory.bus.byteOrder === "little" ? bytes.slice(0, width) : bytes.slice(0, width).reverse();
}

async function display(shell: Shell, start: bigint, width: DataWidth, count: number): Promise<void> {
  const order = shell.memory.bus.byteOrder;
  for (let offset = 0; offset < count * width && !shell.interrupted(); offset += 16) {
    if (shell.budget.turn()) await shell.delay(0);
    const address = start + BigInt(offset);
    const line = new Uint8Array(Math.min(16, count * width - offset));
    for (let i = 0; i < line.length; i += width) {
      line.set(bytesOf(shell, shell.memory.readValue(narrow(address + BigInt(i)), width), width), i);
    }
    shell.print(hex(address, 8) + hexDump(line, { width, order }).slice(8));
  }
}

function fill(shell: Shell, start: bigint, width: DataWidth, value: bigint, count: number): void {
  if (count * width <= SINGLE_ACCESS_LIMIT) {
    for (let i = 0; i < count; i++) shell.memory.writeValue(narrow(start + BigInt(i * width)), width, value);
    return;
  }
  const pattern = bytesOf(shell, value, width);
  const readInto = (_: number, target: Uint8Array) => {
    target.set(pattern);
    for (let done: number = width; done < target.length; done *= 2) target.copyWithin(done, 0, done);
  };
  shell.memory.load(Number(start), { size: count * width, readInto }, "a fill by mw");
}

/** How many units are the same. */
function countEqual({ memory }: Shell, a: number, b: number, width: DataWidth, count: number): number {
  const size = count * width;
  if (size <= SINGLE_ACCESS_LIMIT) {
    let same = 0;
    while (same < count && memory.readValue(a + same * width, width) === memory.readValue(b + same * width, width))
      same++;
    return same;
  }
  for (let offset = 0; offset < size; ) {
    const wanted = Math.min(COMPARE_CHUNK, size - offset);
    const length = Math.min(memory.bus.reach(a + offset, wanted), memory.bus.reach(b + offset, wanted)) || 1;
    const [left, right] = [memory.read(a + offset, length), memory.read(b + offset, length)];
    for (let i = 0; i < length; i++) if (left[i] !== right[i]) return Math.floor((offset + i) / width);
    offset += length;
  }
  return count;
}

/** The memory commands share the base address, and remember where they left off. */
export function memoryCommands(): Command[] {
  let base = 0n;
  let shown = { address: 0n, width: 4 as DataWidth, count: 0x40 };
  let edited = { address: 0n, width: 4 as DataWidth };
  const addressOf = (shell: Shell, text = "") =>
    BigInt.asUintN(shell.board.wordBits, scanNumber(text, 16).value + base);

  const modify =
    (advances: boolean): Handler =>
    async (shell, [typed, where], { repeat }) => {
      if (where === undefined) return USAGE;
      const width = repeat ? edited.width : widthOf(shell, typed);
      if (!width) return FAILURE;
      let address = repeat ? edited.address : addressOf(shell, where);
      for (;;) {
        const shownValue = hex(shell.memory.readValue(narrow(address), width), width === 8 ? 0 : 2 * width);
        shell.print(`${hex(address, 8)}: ${shownValue}`);
        const answer = await shell.readLine(" ? ");
        const { value, end } = scanNumber(answer ?? "", 16);
        if (end > 0) shell.memory.writeValue(narrow(address), width, value);
        else if (answer !== "" && answer !== "-") break;
        if (advances) address += BigInt(answer === "-" ? -width : width);
      }
      edited = { address, width };
      return SUCCESS;
    };

  return [
    {
      name: "base",
      maxArgs: 2,
      repeatable: true,
      usage: "show or set the offset that the memory commands add",
      help: "[offset]",
      run(shell, [, offset]) {
        if (offset !== undefined) base = BigInt.asUintN(shell.board.wordBits, scanNumber(offset, 16).value);
        shell.print(`Base Address: 0x${hex(base, 8)}\n`);
        return SUCCESS;
      },
    },
    {
      name: "md",
      maxArgs: 3,
      repeatable: true,
      usage: "show memory",
      help: "[.b, .w, .l, .q] address [count]\n    an empty line shows what follows",
      async run(shell, [typed, where, count], { repeat }) {
        if (where === undefined) return USAGE;
        if (!repeat) {
          const width = widthOf(shell, typed);
          if (!width) return FAILURE;
          shown = {
            address: addressOf(shell, where),
            width,
            count: count === undefined ? shown.count : shell.parseAddress(count),
          };
        }
        await display(shell, shown.address, shown.width, shown.count);
        shown.address += BigInt(shown.width * shown.count);
        return SUCCESS;
      },
    },
    {
      name: "mw",
      maxArgs: 4,
      repeatable: true,
      usage: "write a value to memory",
      help: "[.b, .w, .l, .q] address value [count]",
      run(shell, [typed, where, value, count = "1"]) {
        if (value === undefined) return USAGE;
        const width = widthOf(shell, typed);
        if (width) fill(shell, addressOf(shell, where), width, scanNumber(value, 16).value, shell.parseAddress(count));
        return width ? SUCCESS : FAILURE;
      },
    },
    {
      name: "mm",
      maxArgs: 2,
      repeatable: true,
      usage: "edit memory, one address after another",
      help: "[.b, .w, .l, .q] address",
      run: modify(true),
    },
    {
      name: "nm",
      maxArgs: 2,
      repeatable: true,
      usage: "edit memory at one address",
      help: "[.b, .w, .l, .q] address",
      run: modify(false),
    },
    {
      name: "cp",
      maxArgs: 4,
      repeatable: true,
      usage: "copy memory",
      help: "[.b, .w, .l, .q] from to count",
      run(shell, [typed, from, to, count]) {
        if (count === undefined) return USAGE;
        const size = (widthOf(shell, typed) ?? Number.NaN) * shell.parseAddress(count);
        if (size === 0) shell.print("Zero length ???\n");
        if (!size) return FAILURE;
        const range = [Number(addressOf(shell, to)), Number(addressOf(shell, from)), size] as const;
        const status = shell.copyHook?.(...range);
        if (status === undefined) shell.memory.copy(...range);
        return status ?? SUCCESS;
      },
    },
    {
      name: "cmp",
      maxArgs: 4,
      repeatable: true,
      usage: "compare memory",
      help: "[.b, .w, .l, .q] address address count",
      run(shell, [typed, first, second, countText]) {
        if (countText === undefined) return USAGE;
        const width = widthOf(shell, typed);
        if (!width) return FAILURE;
        const [a, b] = [Number(addressOf(shell, first)), Number(addressOf(shell, second))];
        const count = shell.parseAddress(countText);
        const same = countEqual(shell, a, b, width, count);
        const describe = (address: number) =>
          `${UNIT_NAMES[width]} at 0x${hex(address, 8)} (0x${hex(shell.memory.readValue(address, width), width - 2)})`;
        if (same < count) shell.print(`${describe(a + same * width)} != ${describe(b + same * width)}\n`);
        shell.print(`Total of ${same} ${UNIT_NAMES[width]}(s) were the same\n`);
        return same < count ? FAILURE : SUCCESS;
      },
    },
  ];
}
