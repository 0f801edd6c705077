import { decodeTextFile, InputError } from "@dryboot/bytes";
import { nearestName } from "@dryboot/ucmd-core";
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import { en } from "zod/locales";
import * as z from "zod/mini";

type Path = readonly PropertyKey[];

/** The schemas that the value at a path could have to match. */
function schemasAt(schema: z.core.$ZodType, path: Path): z.core.$ZodTypes[] {
  const node = schema as z.core.$ZodTypes;
  const { def } = node._zod;
  const [key, ...rest] = path;
  if (def.type === "optional" || def.type === "nullable" || def.type === "default")
    return schemasAt(def.innerType, path);
  if (def.type === "union") return def.options.flatMap((option) => schemasAt(option, path));
  if (def.type === "pipe") return schemasAt(def.in, path);
  if (key === undefined) return [node];
  const inner =
    def.type === "object"
      ? def.shape[String(key)]
      : def.type === "array"
        ? def.element
        : def.type === "record"
          ? def.valueType
          : undefined;
  return inner ? schemasAt(inner, rest) : [];
}

/** What copying from a web page leaves in a line, of which the parser would tell only the effect. */
function pastingFault(line = ""): string | undefined {
  if (line.startsWith("```")) return "this is a Markdown fence; remove it and the closing one";
  return line.includes("\u00a0") ? "this line has a no-break space; type a plain space in its place" : undefined;
}

/** A YAML file with a format version, whose faults are told by line and key. */
export class YamlFile {
  /** The top-level mapping, without `version`. */
  readonly content: Record<string, unknown>;
  readonly #file: string;
  readonly #document: Document;
  readonly #lines = new LineCounter();

  /** `kind` is what the file should be, such as "board". `newest` is the last version that can be read. */
  constructor(bytes: Uint8Array, file: string, kind: string, newest: number) {
    this.#file = file;
    const { text } = decodeTextFile(bytes, file);
    this.#document = parseDocument(text, {
      lineCounter: this.#lines,
      prettyErrors: false,
      merge: true,
    });
    const [problem] = this.#document.errors;
    if (problem) {
      const { line } = this.#lines.linePos(problem.pos[0]);
      throw new InputError(pastingFault(text.split("\n")[line - 1]) ?? problem.message, { file, line });
    }
    if (!isMap(this.#document.contents))
      throw new InputError(`expected a ${kind} file, starting with "version: ${newest}"`, { file });
    const { version, ...content } = this.#toData();
    if (typeof version === "number" && version > newest) {
      throw this.error(["version"], `${kind} format ${version} is newer than this dryboot reads (${newest}); upgrade`);
    }
    if (typeof version === "string" && /^\d+$/.test(version)) throw this.error(["version"], "leave out the quotes");
    if (typeof version !== "number" || !Number.isInteger(version) || version < 1)
      throw this.error(["version"], `expected "version: ${newest}"`);
    this.content = content;
  }

  /** The line of the key at a path, or of the nearest key above it. */
  lineOf(path: Path): number {
    for (let depth = path.length; depth > 0; depth--) {
      const parent = depth === 1 ? this.#document.contents : this.#document.getIn(path.slice(0, depth - 1), true);
      const key =
        isMap(parent) &&
        parent.items.find((pair) => isScalar(pair.key) && String(pair.key.value) === String(path[depth - 1]))?.key;
      const node = key || this.#document.getIn(path.slice(0, depth), true);
      if (isNode(node) && node.range) return this.#lines.linePos(node.range[0]).line;
    }
    return 1;
  }

  error(path: Path, reason: string): InputError {
    const key = path
      .map((part) => (typeof part === "number" ? `[${part}]` : `.${String(part)}`))
      .join("")
      .slice(1);
    return new InputError(key ? `${key}: ${reason}` : reason, { file: this.#file, line: this.lineOf(path) });
  }

  /** Checks data that came from this file. A number where text is wanted is taken as it was written. */
  check<Schema extends z.ZodMiniType>(schema: Schema, data: unknown = this.content): z.output<Schema> {
    const result = z.safeParse(schema, this.#asWritten(schema, data, []), {
      error: en().localeError,
      reportInput: true,
    });
    if (result.success) return result.data;
    // A misspelt key also shows as a missing one, and the misspelling is the better clue.
    const { issues } = result.error;
    const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
    if (issue?.code !== "unrecognized_keys") {
      const missing = issue?.input === undefined;
      throw this.error(
        issue?.path ?? [],
        missing ? "this key is required" : issue.message.replace(/^Invalid (input|option): /, ""),
      );
    }
    const [key = ""] = issue.keys;
    const known = [
      ...new Set(
        schemasAt(schema, issue.path).flatMap(({ _zod: { def } }) =>
          def.type === "object" ? Object.keys(def.shape) : [],
        ),
      ),
    ];
    const near = nearestName(key, known);
    throw this.error(
      [...issue.path, key],
      `unknown key; ${near ? `did you mean "${near}"?` : `the keys here are ${known.join(", ")}`}`,
    );
  }

  #toData(): Record<string, unknown> {
    try {
      return this.#document.toJS();
    } catch (error) {
      throw new InputError(error instanceof Error ? error.message : String(error), { file: this.#file });
    }
  }

  #asWritten(schema: z.core.$ZodType, data: unknown, path: Path): unknown {
    if (path.length > 32) throw this.error(path.slice(0, 4), "nested too deeply");
    if (Array.isArray(data)) return data.map((item, i) => this.#asWritten(schema, item, [...path, i]));
    if (typeof data === "object" && data !== null) {
      return Object.fromEntries(
        Object.entries(data).map(([key, item]) => [key, this.#asWritten(schema, item, [...path, key])]),
      );
    }
    if (typeof data !== "number" && typeof data !== "boolean") return data;
    const wanted = schemasAt(schema, path).map(({ _zod: { def } }) => def.type);
    const isText = (type: string) => type === "string" || type === "enum";
    if (!wanted.some(isText) || !wanted.every((type) => isText(type) || type === "object" || type === "array"))
      return data;
    const node = this.#document.getIn(path, true);
    return isScalar(node) ? (node.source ?? String(data)) : String(data);
  }
}
