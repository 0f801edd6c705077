import type { Finding } from "@dryboot/register-bus";
import { Icon } from "./icon.tsx";
import { Card } from "./layout.tsx";

interface FindingsProps {
  readonly findings: readonly Finding[];
  /** Gives the way to a finding's line, if that is in an editor. */
  readonly goTo?: (finding: Finding) => (() => void) | undefined;
}

/** Findings put commands between backticks. */
const withCode = (text: string) =>
  text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part));

function Place({ finding, go }: { finding: Finding; go?: () => void }) {
  const place = [finding.file, finding.line].filter(Boolean).join(":");
  if (!go) return <>{place}</>;
  return (
    <button type="button" class="link" onClick={go}>
      {place}
    </button>
  );
}

export function Findings({ findings, goTo }: FindingsProps) {
  if (findings.length === 0) return null;
  return (
    <Card title="Findings" actions={<span class="count">{findings.length}</span>}>
      <ul class="findings">
        {findings.map((finding, i) => (
          <li key={i}>
            <Icon name="crash" />
            <div>
              <p>{withCode(finding.message)}</p>
              <p class="soft">{withCode(finding.fix)}</p>
              <p class="place">
                <Place finding={finding} go={goTo?.(finding)} /> {finding.code}
              </p>
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
