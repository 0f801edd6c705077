import { type Behaviour, versionDifferences } from "@dryboot/ucmd-core";
import { type Call, literal } from "../call.ts";
import { versionDifference } from "../rules.ts";
import { mayVanish, termsOf } from "./test.ts";

export function differs(behaviour: Behaviour) {
  const { in: versions, about, otherwise } = versionDifferences[behaviour];
  return versionDifference(`In U-Boot ${versions.join(" and ")}: ${about} Before: ${otherwise.replace(/\.$/, "")}`);
}

function testDifference(call: Call): Behaviour | undefined {
  const terms = termsOf(call);
  if (terms.some(({ operator }) => operator === "=~")) return "test-regex";
  const [{ operator = "?", operands: [word] = [], negated = false } = {}, more] = terms;
  if (!word || more || negated) return undefined;
  // An unquoted variable may hold a whole expression.
  const lone = operator === "" && (word.quoted || literal(word) !== undefined);
  return lone || (operator === "-z" && mayVanish(call.state, word)) ? "test-one-operand" : undefined;
}

/** The behaviour that a command relies on, if not every version has it. */
export function reliesOn(call: Call): Behaviour | undefined {
  const { name, args } = call;
  if (name === "[") return "test-bracket";
  if (name === "test") return testDifference(call);
  const substitutes = name === "setexpr" && /^g?sub$/.test(args[1] ?? "");
  return substitutes && /\[[^\]]*\w-\w/.test(args[2] ?? "") ? "regex-ranges" : undefined;
}
