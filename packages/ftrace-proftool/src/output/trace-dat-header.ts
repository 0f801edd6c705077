import { concatBytes, fromByteString, writeUint } from "@dryboot/bytes";
import { formatSystemMap, type MapSymbol } from "../format/system-map.ts";

// The start of a trace.dat file, version 6, as trace-cmd.dat(5) describes it. The file is little-endian.

export const PAGE_SIZE = 4096;
export const PAGE_HEADER_SIZE = 16;
export const PID = 1;
export const EVENT_IDS = { function: 1, funcgraph_exit: 10, funcgraph_entry: 11 } as const;

const OPTIONS = { done: 0, traceClock: 4, uname: 5, tscToNanoseconds: 14 };

/** A C declaration and its size. Each field follows the one before it. */
type Field = readonly [declaration: string, size: number];

const COMMON: readonly Field[] = [
  ["unsigned short common_type", 2],
  ["unsigned char common_flags", 1],
  ["unsigned char common_preempt_count", 1],
  ["int common_pid", 4],
];
const GRAPH: readonly Field[] = [
  ["unsigned long func", 8],
  ["int depth", 4],
];

function describeFields(fields: readonly Field[], start = 0): string {
  let end = start;
  const describe = ([declaration, size]: Field) => {
    end += size;
    const signed = /^(unsigned|u64)/.test(declaration) ? 0 : 1;
    return `\tfield:${declaration};\toffset:${end - size};\tsize:${size};\tsigned:${signed};\n`;
  };
  return fields.map(describe).join("");
}

function describeEvent(name: keyof typeof EVENT_IDS, fields: readonly Field[], print: string): string {
  const format = `${describeFields(COMMON)}\n${describeFields(fields, 8)}`;
  return `name: ${name}\nID: ${EVENT_IDS[name]}\nformat:\n${format}\nprint fmt: ${print}\n`;
}

const EVENTS = [
  describeEvent(
    "function",
    [
      ["unsigned long ip", 8],
      ["unsigned long parent_ip", 8],
    ],
    '" %ps <-- %ps", (void *)REC->ip, (void *)REC->parent_ip',
  ),
  describeEvent("funcgraph_entry", GRAPH, '"--> %ps (%d)", (void *)REC->func, REC->depth'),
  describeEvent(
    "funcgraph_exit",
    [...GRAPH, ["unsigned int overrun", 4], ["unsigned long long calltime", 8], ["unsigned long long rettime", 8]],
    '"<-- %ps (%d) (start: %llx  end: %llx)", (void *)REC->func, REC->depth, REC->calltime, REC->rettime',
  ),
];

const PAGE_FIELDS = describeFields([
  ["u64 timestamp", 8],
  ["local_t commit", 8],
  ["char data", PAGE_SIZE - PAGE_HEADER_SIZE],
]);

function uint(size: number, value: number): Uint8Array {
  const bytes = new Uint8Array(size);
  writeUint(bytes, 0, size, "little", value);
  return bytes;
}

/** Contents that follow their own length. */
function counted(size: number, contents: string | Uint8Array): Uint8Array {
  const bytes = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
  return concatBytes([uint(size, bytes.length), bytes]);
}

/** All that comes before the pages of events. It is a whole number of pages. */
export function traceDatHeader(symbols: readonly MapSymbol[], pages: number): Uint8Array {
  const option = (id: number, contents: string | Uint8Array) => [uint(2, id), counted(4, contents)];
  const front = concatBytes([
    fromByteString("\x17\x08\x44tracing6\0"),
    Uint8Array.of(0, 4), // Byte order, and the size of a user-space long
    uint(4, PAGE_SIZE),
    fromByteString("header_page\0"),
    counted(8, PAGE_FIELDS),
    fromByteString("header_event\0"),
    counted(8, ""),
    uint(4, EVENTS.length),
    ...EVENTS.map((event) => counted(8, event)),
    uint(4, 0), // Other event systems
    counted(4, formatSystemMap(symbols)),
    counted(4, ""), // printk formats
    counted(8, `${PID} u-boot\n`),
    uint(4, 1), // Processors
    fromByteString("options  \0"),
    ...option(OPTIONS.traceClock, ""),
    ...option(OPTIONS.uname, "U-Boot\0"),
    // A multiplier, a shift and an offset: the events count microseconds.
    ...option(OPTIONS.tscToNanoseconds, concatBytes([uint(4, 1000), uint(4, 0), uint(8, 0)])),
    uint(2, OPTIONS.done),
    fromByteString("flyrecord\0"),
  ]);
  const clock = counted(8, "[local]\n");
  const header = new Uint8Array(Math.ceil((front.length + 16 + clock.length) / PAGE_SIZE) * PAGE_SIZE);
  header.set(concatBytes([front, uint(8, header.length), uint(8, pages * PAGE_SIZE), clock]));
  return header;
}
