import { readScript, readVariables } from "@dryboot/boards";
import { Fit, legacyParts, readLegacyHeader } from "@dryboot/boot-image";
import { decodeTextFile, encodeUtf8, InputError, readCString, sourceOf } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import { detectEnvironmentLayout } from "@dryboot/ucmd-core";

/** Text that the shell would parse, as a byte string, and where it stands in a file. */
export interface Unit {
  readonly file: string;
  readonly text: string;
  /** The variable that holds it. A script has none. */
  readonly variable?: string;
  /** The file's line for an offset in the text. */
  lineAt(offset: number): number;
}

/** What one file holds. */
export interface Source {
  readonly file: string;
  readonly units: readonly Unit[];
  /** The file's own lines, comments included. */
  readonly lines: readonly string[];
  /** Whether it takes in other files, which may define any variable. */
  readonly includes?: boolean;
  /** Faults of its encoding. */
  readonly findings: readonly Finding[];
}

/** A unit whose lines, or pieces, start at these offsets and lines. */
function unitOf(file: string, text: string, starts: readonly (readonly [number, number])[], variable?: string): Unit {
  const lineAt = (offset: number) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if ((starts[middle]?.[0] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return starts[low]?.[1] ?? 1;
  };
  return { file, text, variable, lineAt };
}

export function linesFrom(file: string, text: string, firstLine: number, variable?: string): Unit {
  const starts = [...text.matchAll(/\n/g)].map(({ index }, i) => [index + 1, firstLine + i + 1] as const);
  return unitOf(file, text, [[0, firstLine], ...starts], variable);
}

function scriptsIn(image: Uint8Array, file: string): { name: string; bytes: Uint8Array }[] {
  const header = readLegacyHeader(image);
  const fit = header ? undefined : new Fit(image);
  if (header && header.type !== "script") throw new InputError(`it is a ${header.type} image, not a script`, { file });
  if (fit?.fault(false)) throw new InputError("it is a device tree or a damaged FIT, not a script", { file });
  const scripts = fit
    ? fit
        .images()
        .flatMap(({ type, data, name }) => (type === "script" && data ? [{ name: `${file}:${name}`, ...data }] : []))
    : legacyParts(sourceOf(image, file))
        .slice(0, 1)
        .map((part) => ({ name: file, ...part }));
  if (scripts.length === 0) throw new InputError("the image holds no script", { file });
  return scripts.map(({ name, offset, size }) => {
    if (offset + size > image.length) throw new InputError("the image is cut short", { file, offset: image.length });
    return { name: scripts.length > 1 ? name : file, bytes: image.subarray(offset, offset + size) };
  });
}

/** `name=value` lines, as mkenvimage and `env import -t` take them. A final backslash carries a value on. */
function environmentText(file: string, text: string): Unit[] {
  let line = 1;
  return text.split(/(?<!\\)\n/).flatMap((entry) => {
    const [, name, value = ""] = /^\s*([^#=\s][^=\s]*)=(.*)$/s.exec(entry) ?? [];
    const units = name ? [linesFrom(file, value.replace(/\\(.)/gs, "$1").trimEnd(), line, name)] : [];
    line += entry.split("\n").length;
    return units;
  });
}

/** The lines that the C preprocessor keeps if it takes the first branch of every condition, or else the last. */
function branchOf(lines: readonly string[], first: boolean): string[] {
  const taken: boolean[] = [];
  let continued = false;
  return lines.map((line) => {
    const directive = continued ? "" : /^\s*#\s*(\w*)/.exec(line)?.[1];
    continued = directive !== undefined && line.endsWith("\\");
    if (directive?.startsWith("if")) taken.push(first);
    if (directive === "else" || directive === "elif") taken.splice(-1, 1, !first && directive === "else");
    if (directive === "endif") taken.pop();
    return directive !== undefined || taken.includes(false) ? "" : line;
  });
}

/** A U-Boot `.env` file. Lines that do not start with `name=` are joined on with a space. */
function buildEnvironment(file: string, text: string): Unit[] {
  const uncommented = text.replace(/\/\*.*?\*\//gs, (comment) => comment.replace(/[^\n]+/g, "")).split("\n");
  const variants = [false, true].flatMap((first) => {
    type Value = { text: string; starts: [number, number][] };
    const values = new Map<string, Value>();
    let value: Value | undefined;
    for (const [i, line] of branchOf(uncommented, first).entries()) {
      const [, name, plus, rest = line] = /^([^\s=][^ =]*?)(\+?)=(.*)$/.exec(line) ?? [];
      if (name) {
        value = (plus && values.get(name)) || { text: "", starts: [] };
        values.set(name, value);
      }
      if (!value || rest.trim() === "") continue;
      value.starts.push([value.text.length, i + 1]);
      value.text += name ? rest.trimEnd() : `${value.text && " "}${rest.trim()}`;
    }
    return [...values].map(([name, { text, starts }]) => unitOf(file, text, starts, name));
  });
  return [...new Map(variants.map((unit) => [`${unit.variable}=${unit.text}`, unit])).values()];
}

function textSource(file: string, bytes: Uint8Array, isScript: boolean): Source {
  const script = readScript(bytes, file);
  const text = "text" in script ? script.text : encodeUtf8(decodeTextFile(bytes, file).text);
  const common = { file, lines: text.split("\n"), findings: script.findings ?? [] };
  const entries = text.split(/(?<!\\)\n/).filter((entry) => !/^\s*(#|$)|^Environment size: /.test(entry));
  const named = isScript || /\.(cmd|scr|sh|ush)(\.in)?$/.test(file);
  if (!named && /\.env$/.test(file)) {
    return { ...common, units: buildEnvironment(file, text), includes: /^\s*#\s*include/m.test(text) };
  }
  // Some keep a uEnv.txt under a script's name. In a script, `a=load mmc` would run `mmc`, which nobody means.
  const spaced = !isScript && entries.length > 1 && entries.some((entry) => /^\s*\w+=[^\s;'"]+ +\w/.test(entry));
  const allAssignments =
    (!named || spaced) && entries.length > 0 && entries.every((entry) => /^\s*[\w.#+-]+=/.test(entry));
  return { ...common, units: allAssignments ? environmentText(file, text) : [linesFrom(file, text, 1)] };
}

/** Tells script text, a script image, environment text, an environment image and a `.env` file apart. */
export function readSources(file: string, bytes: Uint8Array): Source[] {
  if (detectEnvironmentLayout(bytes)) {
    const units = Object.entries(readVariables(bytes, file)).map(([name, text], i) =>
      unitOf(file, text, [[0, i + 1]], name),
    );
    return [{ file, units, lines: [], findings: [] }];
  }
  if ("text" in readScript(bytes, file)) return [textSource(file, bytes, false)];
  return scriptsIn(bytes, file).map(({ name, bytes: script }) => {
    // U-Boot stops at the first zero byte, unless that shows the whole script to be UTF-16.
    const end = readCString(script).length;
    return textSource(name, end < 4 ? script : script.subarray(0, end), true);
  });
}
