import { runaway } from "../findings.ts";
import type { Shell } from "../shell.ts";
import { type Node, PatternError, parsePattern, StrayBracket } from "./pattern.ts";

export interface Regex {
  /** The whole match and each group, "" for one that took no part; or nothing. */
  match(text: string): string[] | undefined;
}

type Spans = { start: number; end: number }[];

/**
 * U-Boot's matcher does not backtrack as others do. A choice, once it matches, is final, and a repeat picks its length
 * by looking ahead only to the end of the alternative or repeat that holds it.
 */
class Matcher {
  readonly #text: string;
  readonly #work: () => void;

  constructor(text: string, work: () => void) {
    this.#text = text;
    this.#work = work;
  }

  /** Where the nodes from `index` on end when matched at `from`, or -1. */
  run(nodes: readonly Node[], index: number, from: number, spans?: Spans): number {
    this.#work();
    let at = from;
    for (let i = index, node = nodes[i]; node && at >= 0; node = nodes[++i]) {
      if (node.kind === "char") {
        at = at < this.#text.length && node.accepts(this.#text.charAt(at)) ? at + 1 : -1;
      } else if (node.kind === "either") {
        const first = this.run(node.first, 0, at, spans);
        at = first >= 0 ? first : this.run(node.second, 0, at, spans);
      } else if (node.kind === "repeat") {
        const once = node.operator === "*" ? at : this.run(node.body, 0, at, spans);
        if (node.operator === "?") at = Math.max(at, once);
        else at = once < 0 ? -1 : this.#repeat(node.body, node.lazy, once, (end) => this.run(nodes, i + 1, end) >= 0);
      } else if ("group" in node) {
        const span = spans?.[node.group];
        if (span && node.kind === "open") [span.start, span.end] = [at, at + span.end - span.start];
        else if (span) span.end = at;
      } else if (at !== (node.kind === "start" ? 0 : this.#text.length)) {
        at = -1;
      }
    }
    return at;
  }

  /** Groups capture nothing here, and a lazy repeat takes at least one turn if it can. */
  #repeat(body: readonly Node[], lazy: boolean, from: number, restMatches: (at: number) => boolean): number {
    let best = from;
    for (let at = this.run(body, 0, from); at >= 0; at = this.run(body, 0, at)) {
      const fits = restMatches(at);
      if (fits || lazy) best = at;
      if (fits && lazy) break;
    }
    return best;
  }
}

/** A pattern ready to match, or U-Boot's reason for refusing it. */
export function compileRegex(shell: Shell, pattern: string): Regex | string {
  const modern = shell.has("regex-ranges");
  try {
    const { nodes, groups } = parsePattern(pattern, modern);
    return {
      match(text: string) {
        // A repeat of something empty never ends, on U-Boot too.
        const matcher = new Matcher(text, () => shell.budget.spend(0.1));
        const spans = Array.from({ length: groups + 1 }, () => ({ start: 0, end: 0 }));
        const last = modern ? text.length : pattern.startsWith("^") ? 0 : text.length - 1;
        for (let start = 0; start <= last; start++) {
          const end = matcher.run(nodes, 0, start, spans);
          if (end >= 0) return spans.with(0, { start, end }).map((span) => text.slice(span.start, span.end));
        }
        return undefined;
      },
    };
  } catch (error) {
    if (error instanceof PatternError) return error.message;
    if (!(error instanceof StrayBracket)) throw error;
    shell.report(runaway(`The pattern ${pattern} has a ")" that closes nothing, which hangs U-Boot`, "Escape it."));
    return shell.halt({ outcome: "hang" });
  }
}
