import { type Code, flatten, sized, unsigned, VALUE_TYPES, type ValueType, vector } from "./encoding.ts";
import { END } from "./instructions.ts";

export interface Signature {
  readonly name: string;
  readonly params?: readonly ValueType[];
  readonly results?: readonly ValueType[];
}

export interface FunctionDefinition extends Signature {
  /** Numbered after the parameters. */
  readonly locals?: readonly ValueType[];
  readonly body: Code;
}

export interface ModuleDefinition {
  /** Whether to import `env.memory`. */
  readonly memory?: boolean;
  /** Whether to import `env.table`, a table of functions. */
  readonly table?: boolean;
  /** Functions to import from `env`. */
  readonly imports?: readonly Signature[];
  /** Each is exported under its name. */
  readonly functions: readonly FunctionDefinition[];
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const KIND = { function: 0, table: 1, memory: 2 };
const FUNCTION_TYPE = 0x60;
const FUNCREF = 0x70;
const ANY_SIZE = [0, 0];

const name = (text: string) => vector([...new TextEncoder().encode(text)]);
const types = (list: readonly ValueType[] = []) => vector(list.map((type) => VALUE_TYPES[type]));
const section = (id: number, entries: readonly Code[]): Code => [id, sized(vector(entries))];

/** The bytes that `WebAssembly.Module` takes. */
export function emitModule({ memory, table, imports = [], functions }: ModuleDefinition): Uint8Array<ArrayBuffer> {
  // Every function has a type of its own, so the two share an index.
  const index = (i: number) => unsigned(imports.length + i);
  const signatures = [...imports, ...functions].map((f) => [FUNCTION_TYPE, types(f.params), types(f.results)]);
  const imported = imports.map((f, i): Code => [name("env"), name(f.name), KIND.function, unsigned(i)]);
  if (memory) imported.push([name("env"), name("memory"), KIND.memory, ANY_SIZE]);
  if (table) imported.push([name("env"), name("table"), KIND.table, FUNCREF, ANY_SIZE]);
  const declared = functions.map((_, i) => index(i));
  const exported = functions.map((f, i) => [name(f.name), KIND.function, index(i)]);
  const bodies = functions.map(({ locals = [], body }) =>
    sized([vector(locals.map((type) => [1, VALUE_TYPES[type]])), body, END]),
  );
  return new Uint8Array(
    flatten([
      HEADER,
      section(SECTION.type, signatures),
      section(SECTION.import, imported),
      section(SECTION.function, declared),
      section(SECTION.export, exported),
      section(SECTION.code, bodies),
    ]),
  );
}
