/** One entry of an extlinux.conf or PXE menu. */
export interface Label {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  title?: string;
  /** With any `#configuration` of a FIT. */
  kernel?: string;
  initrd?: string;
  append?: string;
  fdt?: string;
  fdtdir?: string;
  fdtoverlays?: string;
  localboot?: number;
  ipappend?: number;
}

export interface BootMenu {
  title?: string;
  /** In tenths of a second. 0 waits for ever. */
  timeout: number;
  prompt: boolean;
  defaultLabel?: string;
  readonly labels: Label[];
}

export interface MenuHost {
  /** Whether a `prompt` line counts. Otherwise any `menu` line outside a label brings up the prompt. */
  readonly obeysPrompt: boolean;
  /** Hears what U-Boot prints about a line. */
  complain(text: string): void;
  /** Reads an included file, which U-Boot keeps `offset` bytes after the first. */
  include(path: string, offset: number): Promise<MenuFile | undefined>;
}

export interface MenuFile {
  readonly name: string;
  readonly text: string;
}

const MAX_NESTING = 16;

/** The keywords that give a label a value. Of these, the first line counts. */
const FIRST_WINS = new Map<string, "initrd" | "fdt" | "fdtdir" | "fdtoverlays">([
  ["initrd", "initrd"],
  ["fdt", "fdt"],
  ["devicetree", "fdt"],
  ["fdtdir", "fdtdir"],
  ["devicetreedir", "fdtdir"],
  ["fdtoverlays", "fdtoverlays"],
  ["devicetree-overlay", "fdtoverlays"],
]);

class Abandoned extends Error {}

/** A file as U-Boot's parser sees it: keywords in any case, and values that run to the end of the line, CR and all. */
class Words {
  position = 0;
  readonly file: MenuFile;
  readonly #host: MenuHost;
  #counted = { position: 0, line: 1 };

  constructor(file: MenuFile, host: MenuHost) {
    this.file = file;
    this.#host = host;
  }

  get line(): number {
    const { position, line } = this.#counted;
    this.#counted = { position: this.position, line: line + this.since(position).split("\n").length - 1 };
    return this.#counted.line;
  }

  /** The next keyword, a newline, or nothing at the end. */
  keyword(): string | undefined {
    return this.#next(/[^\s\xa0]*/y)?.toLowerCase();
  }

  /** The rest of the line, or nothing after a complaint. */
  optionalValue(kind = "string literal"): string | undefined {
    const start = this.position;
    const value = this.#next(/[^\n]*/y);
    if (value !== undefined && value !== "\n") return value;
    this.#host.complain(`Expected ${kind}: ${this.since(start)}\n`);
    return undefined;
  }

  value(kind?: string): string {
    const value = this.optionalValue(kind);
    if (value === undefined) throw new Abandoned();
    return value;
  }

  integer(): number {
    return Number(/^-?\d+/.exec(this.value("string"))?.[0] ?? 0);
  }

  /** Complains of what has been read since `start`, and skips the rest of the line. */
  ignore(what: string, start: number): void {
    this.#host.complain(`Ignoring ${what} command: ${this.since(start)}\n`);
    this.skipLine();
  }

  skipLine(): void {
    this.#match(/[^\n]*/y);
  }

  since(start: number): string {
    return this.file.text.slice(start, this.position);
  }

  #next(pattern: RegExp): string | undefined {
    this.#match(/[ \t]*(#[^\n]*)?/y);
    return this.position >= this.file.text.length ? undefined : this.#match(/\n/y) || this.#match(pattern);
  }

  #match(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    const text = pattern.exec(this.file.text)?.[0] ?? "";
    this.position += text.length;
    return text;
  }
}

function readLabelMenu(words: Words, label: Label, menu: BootMenu): void {
  const start = words.position;
  const keyword = words.keyword();
  if (keyword === "default") menu.defaultLabel ??= label.name;
  else if (keyword === "label") label.title = words.optionalValue() ?? label.title;
  else words.ignore("malformed menu", start);
  words.skipLine();
}

/** Reads up to the first word that is not a label's. */
function readLabel(words: Words, menu: BootMenu): void {
  const label: Label = { file: words.file.name, line: words.line, name: words.value() };
  menu.labels.push(label);
  for (;;) {
    const start = words.position;
    const keyword = words.keyword() ?? "";
    const field = FIRST_WINS.get(keyword);
    // A repeated keyword leaves its value unread, and that then ends the label.
    if (field) label[field] ??= words.value();
    else if (keyword === "menu") readLabelMenu(words, label, menu);
    else if (keyword === "kernel" || keyword === "linux") label.kernel = words.value();
    else if (keyword === "localboot" || keyword === "ipappend") label[keyword] = words.integer();
    else if (keyword === "append") {
      label.append = words.value();
      label.initrd ??= /initrd=([^ ]*)/.exec(label.append)?.[1];
    } else if (keyword !== "\n" && keyword !== "kaslrseed") {
      words.position = start;
      return;
    }
  }
}

async function readFile(
  file: MenuFile,
  menu: BootMenu,
  host: MenuHost,
  offset: number,
  nesting: number,
): Promise<void> {
  const words = new Words(file, host);
  const include = async () => {
    const [path, next] = [words.value(), offset + ((file.text.length + 4) & ~3)];
    const included = await host.include(path, next);
    if (included && nesting < MAX_NESTING) return readFile(included, menu, host, next, nesting + 1);
    host.complain(included ? `Maximum nesting (${MAX_NESTING}) exceeded\n` : `Couldn't retrieve ${path}\n`);
    throw new Abandoned();
  };
  for (
    let start = 0, keyword = words.keyword();
    keyword !== undefined;
    start = words.position, keyword = words.keyword()
  ) {
    if (keyword === "label") readLabel(words, menu);
    else if (keyword === "timeout") menu.timeout = words.integer();
    else if (keyword === "default" || keyword === "ontimeout") menu.defaultLabel = words.value();
    else if (keyword === "prompt") menu.prompt = host.obeysPrompt ? words.integer() !== 0 : menu.prompt;
    else if (keyword === "fallback") words.value();
    else if (keyword === "include") await include();
    else if (keyword === "menu") {
      menu.prompt = true;
      const after = words.position;
      const second = words.keyword();
      if (second === "title") menu.title = words.value();
      else if (second === "include") await include();
      else if (second !== "background") words.ignore("malformed menu", after);
    } else if (keyword !== "\n") words.ignore("unknown", start);
    if (keyword === "menu" || keyword === "prompt") words.skipLine();
  }
}

/** Parses a menu as U-Boot does. Returns nothing where U-Boot gives up. */
export async function parseBootMenu(file: MenuFile, host: MenuHost): Promise<BootMenu | undefined> {
  const menu: BootMenu = { timeout: 0, prompt: false, labels: [] };
  try {
    await readFile(file, menu, host, 0, 1);
    return menu;
  } catch (error) {
    if (error instanceof Abandoned) return undefined;
    throw error;
  }
}
