import type { Finding } from "@dryboot/register-bus";
import { lintRules } from "./rules.ts";

/** Lint findings as a SARIF 2.1.0 log, for code-scanning services. */
export function toSarif(findings: readonly Finding[], version: string): object {
  const rules = lintRules.map(({ code, summary, fix }) => ({
    id: code,
    shortDescription: { text: summary },
    help: { text: fix },
  }));
  const uri = (file: string) => file.split(/[\\/]/).map(encodeURIComponent).join("/");
  const results = findings.map(({ code, message, fix, file = "", line = 1 }) => ({
    ruleId: code,
    level: "warning",
    message: { text: `${message}. ${fix}` },
    locations: [{ physicalLocation: { artifactLocation: { uri: uri(file) }, region: { startLine: line } } }],
  }));
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [{ tool: { driver: { name: "dryboot", version, rules } }, results }],
  };
}
