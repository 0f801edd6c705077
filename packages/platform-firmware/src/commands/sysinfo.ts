import { getLe, hex, hexOfBytes, readCString } from "@dryboot/bytes";
import { type CorebootTable, TAGS } from "../format/coreboot.ts";

type Style = "dec" | "hex" | "pointer" | "wide";
/** A line that shows one number of a record: its label, the tag, the offset after the size, and what stands for none. */
type Field = readonly [label: string, style: Style, tag: number, offset: number, absent?: number];

const NONE = 0xffff_ffff;
const SMBIOS_ENTRY = 0x534d_4254;
const MEMORY_TYPES: Readonly<Record<number, string>> = {
  1: "ram",
  2: "reserved",
  3: "acpi",
  4: "nvs",
  5: "unusable",
  6: "vendor",
  16: "table",
};
/** Tags 4 to 13. */
const BUILD_LABELS = "CB version,>Extra,>Build,>Time,>By,>Host,>Domain,>Compiler,>Linker,>Assembler".split(",");

const STYLES: Record<Style, (value: number) => string> = {
  dec: (value) => ((value | 0) > 9 ? `0d${value}` : String(value | 0)),
  hex: (value) => hex(value),
  pointer: (value) => hex(value, 8),
  wide: (value) => hex(value).padStart(16),
};

/** Each `>` before a label indents it. */
const line = (label: string, text: string) =>
  `${label.replace(/^>*(.*)/, (all, name: string) => "   ".repeat(all.length - name.length) + name.padEnd(12))}: ${text}\n`;

const SERIAL: readonly Field[] = [
  [">type", "hex", TAGS.serial, 0],
  [">base", "pointer", TAGS.serial, 4],
  [">baud", "dec", TAGS.serial, 8],
  [">regwidth", "hex", TAGS.serial, 12],
  [">input_hz", "dec", TAGS.serial, 16],
  [">PCI addr", "pointer", TAGS.serial, 20],
];
const CMOS: readonly Field[] = [
  ["CMOS start", "hex", 0xcc, 0],
  [">CMOS end", "hex", 0xcc, 4],
  [">CMOS csum loc", "hex", 0xcc, 8],
];
const VBNV: readonly Field[] = [
  ["VBNV start", "hex", 0x19, 0, NONE],
  ["VBNV size", "hex", 0x19, 8, NONE],
];
const FRAMEBUFFER: readonly Field[] = [
  [">Phys addr", "wide", TAGS.framebuffer, 0],
  [">X res", "dec", TAGS.framebuffer, 8],
  // U-Boot has the same label for both.
  [">X res", "dec", TAGS.framebuffer, 12],
  [">Bytes / line", "hex", TAGS.framebuffer, 16],
];
const VBOOT: readonly Field[] = [
  ["vboot handoff", "pointer", 0x20, 0],
  [">size", "hex", 0x20, 8],
  [">vdat addr", "pointer", 0x15, 0],
  [">size", "hex", 0x15, 8],
];
const REST: readonly Field[] = [
  ["ROM MTRR", "hex", 0x21, 0],
  ["Tstamp table", "pointer", 0x16, 0],
  ["CBmem cons", "pointer", 0x17, 0],
  ["MRC cache", "pointer", 0x18, 0],
  ["ACPI GNVS", "pointer", 0x24, 0],
  ["Board ID", "hex", TAGS.boardId, 0, NONE],
  ["RAM code", "hex", 0x28, 0, NONE],
  ["WiFi calib", "pointer", 0x27, 0],
  ["Ramoops buff", "wide", 0x23, 0],
  [">size", "hex", 0x23, 8],
  ["SF size", "hex", 0x29, 0],
  ["SF sector", "hex", 0x29, 4],
  ["SF erase cmd", "hex", 0x29, 8],
  ["FMAP offset", "wide", 0x30, 0],
  ["CBFS offset", "wide", 0x30, 8],
  ["CBFS size", "wide", 0x30, 16],
  ["Boot media size", "wide", 0x30, 24],
  ["MTC start", "wide", 0x2b, 0],
  ["MTC size", "hex", 0x2b, 8],
  ["Chrome OS VPD", "pointer", 0x2c, 0],
];
const [SERIAL_NUMBER, OPTION_TABLE] = [0x2a, 0xc8];

const KNOWN_TAGS = new Set([
  ...Object.values(TAGS),
  ...BUILD_LABELS.map((_, i) => TAGS.version + i),
  ...[...CMOS, ...VBNV, ...VBOOT, ...REST].map(([, , tag]) => tag),
  SERIAL_NUMBER,
  OPTION_TABLE,
]);

/** A coreboot table, in the layout of U-Boot's `cbsysinfo`. Of records with one tag, the last counts. */
export class Sysinfo {
  readonly #table: CorebootTable;

  constructor(table: CorebootTable) {
    this.#table = table;
  }

  /** `newer` adds the lines that 2023.01 lacks. */
  format(newer: boolean): string {
    const unknown = this.#table.records.filter(({ tag }) => !KNOWN_TAGS.has(tag)).slice(0, 32);
    const smbios = this.#table.records.findLast(
      ({ tag, data }) => tag === TAGS.cbmemEntry && getLe(data, 12, 4) === SMBIOS_ENTRY,
    );
    const entry = smbios?.data ?? new Uint8Array();
    return [
      this.#fields([["CPU KHz", "dec", TAGS.tsc, 0]]),
      // U-Boot never fills these two in.
      line("Serial I/O port", hex(0, 8)) + line(">base", hex(0, 8)),
      this.#record(">pointer", TAGS.serial, () => this.#fields(SERIAL)),
      this.#memory(),
      this.#record("option_table", OPTION_TABLE),
      this.#fields([...CMOS.slice(0, getLe(this.#data(0xcc), 0, 4) ? 3 : 1), ...VBNV]),
      ...BUILD_LABELS.map((label, i) => this.#text(label, TAGS.version + i)),
      this.#record("Framebuffer", TAGS.framebuffer, (data) => this.#framebuffer(data)),
      this.#gpios(),
      this.#macs(),
      this.#text(">Serial #", SERIAL_NUMBER),
      line("Multiboot tab", hex(0, 8)) + line("CB header", hex(this.#table.address, 8)),
      this.#record("CB mainboard", TAGS.mainboard, (data) =>
        [">vendor", ">part_number"]
          .map((label, i) => line(label, `${data[i] ?? 0}: ${readCString(data, 2 + (data[i] ?? 0))}`))
          .join(""),
      ),
      this.#fields(VBOOT),
      line("SMBIOS", STYLES.wide(getLe(entry, 0, 8))) + line(">size", hex(getLe(entry, 8, 4))),
      this.#fields(REST),
      newer ? this.#fields([["RSDP", "pointer", TAGS.rsdp, 0]]) : "",
      newer ? line("Unimpl.", unknown.map(({ tag }) => `${hex(tag, 2)} `).join("") || "(none)") : "",
    ].join("");
  }

  #find(tag: number) {
    return this.#table.records.findLast((record) => record.tag === tag);
  }

  #data(tag: number): Uint8Array {
    return this.#find(tag)?.data ?? new Uint8Array();
  }

  #fields(fields: readonly Field[]): string {
    const lines = fields.map(([label, style, tag, offset, absent = 0]) => {
      const value = this.#find(tag) ? getLe(this.#data(tag), offset, style === "wide" ? 8 : 4) : absent;
      return line(label, STYLES[style](value));
    });
    return lines.join("");
  }

  #text(label: string, tag: number): string {
    return this.#find(tag) ? line(label, readCString(this.#data(tag))) : "";
  }

  /** A record's address, then its details if it is there. */
  #record(label: string, tag: number, details?: (data: Uint8Array) => string): string {
    const record = this.#find(tag);
    return line(label, hex(record?.address ?? 0, 8)) + (record && details ? details(record.data) : "");
  }

  /** A count, a heading, and a numbered row for each entry of an array. */
  #list(
    label: string,
    heading: string,
    array: Uint8Array,
    size: number,
    most: number,
    row: (entry: Uint8Array) => string,
  ): string {
    const count = Math.min(most, Math.floor(array.length / size));
    const rows = Array.from(
      { length: count },
      (_, i) => `${String(i).padStart(12)}: ${row(array.subarray(i * size, (i + 1) * size))}\n`,
    );
    return line(label, STYLES.dec(count)) + (heading && `${"id".padStart(12)}: ${heading}\n`) + rows.join("");
  }

  #memory(): string {
    return this.#list(
      "Mem ranges",
      "type               ||   base        ||   size",
      this.#data(TAGS.memory),
      20,
      32,
      (entry) => {
        const type = getLe(entry, 16, 4);
        return `${hex(type, 2)}:${(MEMORY_TYPES[type] ?? "(unknown)").padEnd(8)} ${hex(getLe(entry, 0, 8), 16)} ${hex(getLe(entry, 8, 8), 16)}`;
      },
    );
  }

  #gpios(): string {
    const data = this.#data(TAGS.gpio);
    return this.#list(
      "GPIOs",
      "port     polarity val name",
      data.subarray(4),
      28,
      Math.min(8, getLe(data, 0, 4)),
      (entry) => {
        const [port, polarity] = [getLe(entry, 0, 4), getLe(entry, 4, 4) ? "active-high" : "active-low"];
        const value = String(getLe(entry, 8, 4) | 0).padStart(3);
        return `${(port === NONE ? "-" : hex(port)).padStart(4)} ${polarity.padStart(12)} ${value} ${readCString(entry, 12)}`;
      },
    );
  }

  #macs(): string {
    const data = this.#data(TAGS.macs);
    return this.#list("MACs", "", data.subarray(4), 8, Math.min(10, getLe(data, 0, 4)), (entry) =>
      hexOfBytes(entry.subarray(0, 6), ":"),
    );
  }

  #framebuffer(data: Uint8Array): string {
    const masks = ["red", "green", "blue", "reserved"].map(
      (name, i) => `${name} ${data[21 + 2 * i] ?? 0}/${data[22 + 2 * i] ?? 0}`,
    );
    return `${this.#fields(FRAMEBUFFER)}${line(">Bpp", STYLES.dec(data[20] ?? 0))}   ${"pos/size".padEnd(12)}  ${masks.join(", ")}\n`;
  }
}
