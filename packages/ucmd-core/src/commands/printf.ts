import { parseSigned } from "../numbers.ts";

const NAMED_ESCAPES: Record<string, string> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\\": "\\",
};
const ESCAPE = String.raw`\\([0-3][0-7]{0,2}|[0-7]{1,2}|[abcefnrtv\\])?`;
const DIRECTIVE = String.raw`%(?:([%b])|([-+ #]?)(\*|\d*)(?:\.(\*|\d*))?[lLhz]*([diouxXcs])?)`;
const TOKEN = new RegExp(`${ESCAPE}|${DIRECTIVE}|[^%\\\\]+`, "g");
const RADIX: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };

/** The longest result, and so the widest field worth building. */
const MAX_LENGTH = 127;

const escapedChar = (code: string | undefined) =>
  code === undefined ? "\\" : (NAMED_ESCAPES[code] ?? String.fromCharCode(Number.parseInt(code, 8)));

interface Field {
  readonly flag: string;
  readonly zeroPad: boolean;
  readonly width: number;
  readonly precision: number | undefined;
}

function convert(conversion: string, argument: string, { flag, zeroPad, width, precision }: Field): string {
  const size = Math.min(Math.abs(width), MAX_LENGTH + 1);
  const left = flag === "-" || width < 0;
  const pad = (text: string) => (left ? text.padEnd(size) : text.padStart(size));
  const radix = RADIX[conversion];
  if (!radix) return pad(conversion === "c" ? argument.charAt(0) || "\0" : argument.slice(0, precision));

  const signed = conversion === "d" || conversion === "i";
  const value = (signed ? BigInt.asIntN : BigInt.asUintN)(64, parseSigned(argument.trimStart().replace(/^\+/, ""), 16));
  const sign = value < 0 ? "-" : signed && (flag === "+" || flag === " ") ? flag : "";
  const lead = sign + (flag === "#" ? ({ 8: "0", 16: "0x" }[radix] ?? "") : "");
  const digits = (value < 0 ? -value : value).toString(radix).padStart(Math.min(precision ?? 0, MAX_LENGTH + 1), "0");
  const text = zeroPad && !left ? lead + digits.padStart(size - lead.length, "0") : pad(lead + digits);
  return conversion === "X" ? text.toUpperCase() : text;
}

/** `setexpr`'s printf, whose numeric arguments are hexadecimal. A failure may come with a message. */
export function formatString(format: string, values: readonly string[]): { text: string } | { message: string } {
  const rest = [...values];
  const amount = (text: string) => (text === "*" ? Number(parseSigned(rest.shift() ?? "", 10)) : Number(text));
  let text = "";
  for (const token of format.matchAll(TOKEN)) {
    const [whole, code, special, flag = "", width = "", precision, conversion] = token;
    if (code === "c") break;
    if (whole.startsWith("\\")) {
      text += escapedChar(code);
    } else if (special === "b") {
      const [head = "", tail] = (rest.shift() ?? "").split(/(?<=(?:^|[^\\])(?:\\\\)*)\\c/, 2);
      text += head
        .replace(/\\0(?=[0-7])/g, "\\")
        .replace(new RegExp(ESCAPE, "g"), (_, inner?: string) => escapedChar(inner));
      if (tail !== undefined) break;
    } else if (special || !whole.startsWith("%")) {
      text += special ?? whole;
    } else if (conversion) {
      const field = {
        flag,
        zeroPad: width.startsWith("0"),
        width: amount(width),
        precision: precision === undefined ? undefined : Math.max(0, amount(precision)),
      };
      text += convert(conversion, rest.shift() ?? "", field);
    } else {
      return {
        message: `\`${whole.replace(/[lLhz]+$/, "")}${format.slice(token.index + whole.length)}': invalid format\n`,
      };
    }
  }
  return text.length > MAX_LENGTH ? { message: "" } : { text: text.split("\0", 1)[0] ?? "" };
}
