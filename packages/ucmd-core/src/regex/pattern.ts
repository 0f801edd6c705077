/** A parsed pattern of U-Boot's small regular expression language. */
export type Node =
  | { readonly kind: "char"; readonly accepts: (char: string) => boolean }
  | { readonly kind: "start" | "end" }
  | { readonly kind: "open" | "close"; readonly group: number }
  | { readonly kind: "either"; readonly first: Node[]; readonly second: Node[] }
  | { readonly kind: "repeat"; readonly body: Node[]; readonly operator: "?" | "*" | "+"; readonly lazy: boolean };

export class PatternError extends Error {}

/** U-Boot never gets past a `)` that closes nothing. */
export class StrayBracket extends Error {}

type Test = (char: string) => boolean;

const isSpace: Test = (char) => /[ \t-\r\xa0]/.test(char);
const CLASSES: Record<string, Test> = { s: isSpace, S: (char) => !isSpace(char), d: (char) => /\d/.test(char) };
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", 0: "\0" };

/** U-Boot compiles into 256 bytes of code and 256 of text. No longer pattern can fit. */
const MAX_PATTERN = 512;

/** Parses a pattern. Without `ranges`, brackets hold single characters only. */
export function parsePattern(pattern: string, ranges: boolean): { nodes: Node[]; groups: number } {
  if (pattern.length > MAX_PATTERN) throw new PatternError("RE is too long (data overflow)");
  let at = 0;
  let groups = 0;

  const escaped = (): string | Test => {
    const char = pattern.charAt(at++);
    return CLASSES[char] ?? ESCAPES[char] ?? char;
  };

  const brackets = (): Test => {
    const negated = pattern[at] === "^";
    if (negated) at++;
    const items: (string | Test)[] = [];
    for (let char = pattern[at++]; char !== "]"; char = pattern[at++]) {
      if (char === undefined) throw new PatternError("No closing ']' bracket");
      const low = items.at(-1);
      if (ranges && char === "-" && typeof low === "string" && pattern[at] !== "]") {
        const high = pattern[at++] === "\\" ? escaped() : pattern.charAt(at - 1);
        items.push((other) => typeof high === "string" && other >= low && other <= high);
      } else {
        const item = char === "\\" ? escaped() : char;
        if (ranges || typeof item === "string") items.push(item);
      }
    }
    return (char) => items.some((item) => (typeof item === "string" ? item === char : item(char))) !== negated;
  };

  const sequence = (nested: boolean): Node[] => {
    const nodes: Node[] = [];
    // Where the thing that a quantifier would apply to begins.
    let atom = 0;
    while (at < pattern.length && pattern[at] !== ")") {
      const char = pattern.charAt(at++);
      if (char === "|") return [{ kind: "either", first: nodes, second: sequence(nested) }];
      if (char === "^" || char === "$") {
        nodes.push({ kind: char === "^" ? "start" : "end" });
      } else if (char === "?" || char === "*" || char === "+") {
        const lazy = char !== "?" && pattern[at] === "?";
        if (lazy) at++;
        nodes.push({ kind: "repeat", body: nodes.splice(atom), operator: char, lazy });
      } else if (char === "(") {
        atom = nodes.length;
        const group = ++groups;
        nodes.push({ kind: "open", group }, ...sequence(true), { kind: "close", group });
        if (pattern[at++] !== ")") throw new PatternError("No closing bracket");
      } else {
        atom = nodes.length;
        const item = char === "." ? () => true : char === "[" ? brackets() : char === "\\" ? escaped() : char;
        nodes.push({ kind: "char", accepts: typeof item === "string" ? (other) => other === item : item });
      }
    }
    if (!nested && at < pattern.length) throw new StrayBracket();
    return nodes;
  };

  return { nodes: sequence(false), groups };
}
