import type { RunReport } from "@dryboot/boards";
import type { Handoff } from "@dryboot/ucmd-core";
import { diffLines, diffWordsWithSpace } from "diff";
import type { Expectations, TextMatch } from "./schema.ts";

/** What a step left to be seen. After a power cut that is only its console and findings. */
export type Observation = Omit<RunReport, "outcome"> & { readonly outcome: RunReport["outcome"] | "cut" };

/** An expectation that is not met. `key` is its path under `expect`. */
export interface Mismatch {
  readonly key: readonly string[];
  readonly message: string;
}

const list = (texts: string | readonly string[] = []) => (typeof texts === "string" ? [texts] : texts);
const quote = (text: string | undefined) => (text === undefined ? "nothing" : JSON.stringify(text));

/** Lines that start with `-` were expected, and with `+` found. A single line also gets its changed words marked. */
function difference(expected: string, actual: string): string {
  if (expected.includes("\n") || actual.includes("\n")) {
    const changes = diffLines(`${expected}\n`, `${actual}\n`, { maxEditLength: 500 }) ?? [];
    const lines = changes.flatMap(({ added, removed, value }) =>
      value
        .slice(0, -1)
        .split("\n")
        .map((line) => `${added ? "+" : removed ? "-" : " "} ${line}`),
    );
    return lines.length > 0 ? lines.join("\n") : "they differ in most lines";
  }
  const words = diffWordsWithSpace(expected, actual, { maxEditLength: 500 }) ?? [];
  const marks = words
    .map(({ added, removed, value }) => (removed ? "" : (added ? "^" : " ").repeat(value.length)))
    .join("");
  return [
    `- ${expected}`,
    `+ ${actual}`,
    ...(marks.includes("^") && marks.includes(" ") ? [`  ${marks.trimEnd()}`] : []),
  ].join("\n");
}

function matchText(match: TextMatch, actual: string | undefined): string | undefined {
  const { equals, contains, lacks, matches } =
    typeof match === "string" ? ({ equals: match } as Exclude<TextMatch, string>) : match;
  if (actual === undefined)
    return `expected ${typeof match === "string" ? quote(match) : "a value"}, but there is none`;
  if (equals !== undefined && equals.trimEnd() !== actual.trimEnd())
    return `differs\n${difference(equals.trimEnd(), actual.trimEnd())}`;
  const subject = actual.includes("\n") ? "it" : quote(actual);
  let from = 0;
  for (const wanted of list(contains)) {
    const at = actual.indexOf(wanted, from);
    if (at < 0)
      return `${subject} does not contain ${quote(wanted)}${actual.includes(wanted) ? " after the text before it" : ""}`;
    from = at + wanted.length;
  }
  const unwanted = list(lacks).find((text) => actual.includes(text));
  if (unwanted !== undefined) return `${subject} contains ${quote(unwanted)}`;
  return matches === undefined || new RegExp(matches, "m").test(actual)
    ? undefined
    : `${subject} does not match /${matches}/`;
}

/** The slot that a hand-off starts: by a scenario's `slots`, or else by `rauc.slot=`, `slot=` and their like. */
export function slotOf(handoff: Handoff | undefined, slots?: Readonly<Record<string, string>>): string | undefined {
  if (!handoff) return undefined;
  if (!slots) return /(?:^|[\s._])slot(?:_suffix)?=_?(\S+)/.exec(handoff.bootargs)?.[1];
  const named = Object.entries(slots).filter(([, text]) =>
    [handoff.bootargs, handoff.kernel.source].some((where) => where?.includes(text)),
  );
  return named.map(([name]) => name).join(" and ") || undefined;
}

export function matchFindings(
  expected: readonly string[] | undefined,
  findings: Observation["findings"],
): string | undefined {
  const [wanted, found] = [expected ?? [], findings.map(({ code }) => code)].map(
    (codes) => [...new Set(codes)].sort().join(", ") || "none",
  );
  return expected === undefined || wanted === found ? undefined : `expected ${wanted}, but found ${found}`;
}

export function mismatches(
  expected: Expectations,
  seen: Observation,
  slots?: Readonly<Record<string, string>>,
): Mismatch[] {
  const { handoff } = seen;
  const same = <T>(wanted: T | undefined, actual: T | undefined) =>
    wanted === undefined || wanted === actual ? undefined : `expected ${wanted}, but got ${actual ?? "none"}`;
  const ofHandoff = (match: TextMatch | undefined, actual: string | undefined) =>
    match === undefined ? undefined : handoff ? matchText(match, actual) : "no kernel started";
  const { console: printed } = expected;
  const results: [string[], string | undefined][] = [
    [["outcome"], same(expected.outcome, seen.outcome)],
    [["status"], same(expected.status, seen.status)],
    [
      ["slot"],
      expected.slot === undefined || handoff ? same(expected.slot, slotOf(handoff, slots)) : "no kernel started",
    ],
    [["bootargs"], ofHandoff(expected.bootargs, handoff?.bootargs)],
    ...(["kernel", "initrd", "fdt"] as const).map((part): [string[], string | undefined] => [
      [part],
      ofHandoff(expected[part], handoff?.[part]?.source),
    ]),
    ...Object.entries(expected.env ?? {}).map(([name, match]): [string[], string | undefined] => {
      const actual = Object.hasOwn(seen.env, name) ? seen.env[name] : undefined;
      return [
        ["env", name],
        match === null ? actual && `expected it unset, but it is ${quote(actual)}` : matchText(match, actual),
      ];
    }),
    [
      ["console"],
      printed &&
        matchText(
          typeof printed === "string" || Array.isArray(printed) ? { contains: printed } : printed,
          seen.console,
        ),
    ],
    [["findings"], matchFindings(expected.findings, seen.findings)],
  ];
  return results.flatMap(([key, message]) => (message ? [{ key, message }] : []));
}
