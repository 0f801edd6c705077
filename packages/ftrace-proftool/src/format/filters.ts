import { decodeTextFile, InputError, type Place } from "@dryboot/bytes";

/** Every function is included at first. Each filter then includes or excludes those whose names match. */
export interface FunctionFilter {
  readonly include: boolean;
  readonly pattern: RegExp;
}

const CLASSES: Readonly<Record<string, string>> = {
  alnum: "A-Za-z0-9",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: "\\x00-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@\\[-`{-~",
  space: "\\s",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

const TOKEN = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|./g;

function bracket(token: string): string {
  const members = token.slice(1, -1).replace(/\[:(\w+):\]|[\\\][]/g, (char, name?: string) => {
    if (name && !Object.hasOwn(CLASSES, name)) throw new SyntaxError(name);
    return name ? (CLASSES[name] ?? "") : `\\${char}`;
  });
  return `[${members}]`;
}

/** proftool takes POSIX basic expressions, in which `( ) { } | + ?` are operators only after a backslash. */
function basicExpression(pattern: string, place: Place): RegExp {
  const tokens: string[] = pattern.match(TOKEN) ?? [];
  const translate = (token: string, i: number) => {
    const first = i === 0 || ["\\(", "\\|"].includes(tokens[i - 1] ?? "");
    const last = i === tokens.length - 1 || ["\\)", "\\|"].includes(tokens[i + 1] ?? "");
    if (token.length > 2) return bracket(token);
    if (/^\\[(){}|+?]$/.test(token)) return token.slice(1);
    if (token === "\\<" || token === "\\>") return token === "\\<" ? "\\b(?=\\w)" : "\\b(?<=\\w)";
    if (/^\\[^\W\dwWsSbB]$/.test(token)) return token.slice(1);
    const leadingStar = token === "*" && (first || (i === 1 && tokens[0] === "^"));
    const plain = /^[(){}|+?]$/.test(token) || leadingStar || (token === "^" && !first) || (token === "$" && !last);
    return plain ? `\\${token}` : token;
  };
  try {
    return new RegExp(tokens.map(translate).join(""));
  } catch {
    throw new InputError(`"${pattern}" is not a basic regular expression`, place);
  }
}

/** Reads proftool's configuration: lines of `include-func PATTERN` and `exclude-func PATTERN`. */
export function parseFilters(bytes: Uint8Array, file?: string): FunctionFilter[] {
  const lines = decodeTextFile(bytes, file).text.split("\n");
  return lines.flatMap((line, index) => {
    const [verb = "", pattern] = line.trim().split(/\s+/);
    if (verb === "" || verb.startsWith("#")) return [];
    const place = { file, line: index + 1 };
    if (!/^(in|ex)clude-func$/.test(verb) || pattern === undefined) {
      throw new InputError("expected `include-func PATTERN` or `exclude-func PATTERN`", place);
    }
    return { include: verb === "include-func", pattern: basicExpression(pattern, place) };
  });
}
