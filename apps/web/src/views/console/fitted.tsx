import { formatSize } from "@dryboot/bytes";
import type { ComponentChildren } from "preact";
import { Button, Download } from "../../parts/button.tsx";
import { Card } from "../../parts/layout.tsx";
import { bench, facts, powerOn, refit, status } from "../../state/bench.ts";
import { NO_ENVIRONMENT } from "../../state/link.ts";
import { attempt } from "../../state/notice.ts";
import { environment, setup } from "../../state/workspace.ts";
import type { Setup } from "../../worker/setup.ts";

const change = (changes: Partial<Setup>) => attempt(() => refit({ ...setup.value, ...changes }));

const mediaWithout = (gone: (slot: string, medium: File | "files") => boolean) =>
  Object.fromEntries(Object.entries(setup.value.media).filter(([slot, medium]) => !gone(slot, medium)));

interface ItemProps {
  readonly name: string;
  readonly detail: ComponentChildren;
  readonly remove: () => unknown;
  readonly children?: ComponentChildren;
}

function Item({ name, detail, remove, children }: ItemProps) {
  return (
    <li>
      <span>
        <strong>{name}</strong>
        <small>{detail}</small>
      </span>
      {children}
      <Button kind="quiet" icon="close" title={`Remove ${name}`} onClick={remove} />
    </li>
  );
}

function Medium({ slot, medium }: { slot: string; medium: File | "files" }) {
  const others = mediaWithout((other) => other === slot);
  const name = medium === "files" ? "A card of the loose files" : medium.name;
  const read = formatSize(status.value.bytesRead[slot] ?? 0);
  const detail = (
    <>
      <select
        aria-label={`Slot of ${name}`}
        value={slot}
        onChange={(event) => change({ media: { ...others, [event.currentTarget.value]: medium } })}
      >
        {facts.value?.slots.map((option) => (
          <option key={option} value={option} disabled={option in others}>
            {option}
          </option>
        ))}
      </select>
      {medium !== "files" && ` read ${read} of ${formatSize(medium.size)}`}
    </>
  );
  return (
    <Item name={name} detail={detail} remove={() => change({ media: others })}>
      {medium !== "files" && !slot.startsWith("nand") && (
        <Download file={() => bench.image(slot)} title={`Download ${name} with what the board has written`} />
      )}
    </Item>
  );
}

function forgetEnvironment(): Promise<void> {
  environment.value = NO_ENVIRONMENT;
  return powerOn("prompt");
}

/** What the user has given the board. */
export function Fitted() {
  const { media, files, firmware } = setup.value;
  const paths = Object.keys(files);
  const hasEnvironment = environment.value.text.trim() !== "";
  if (Object.keys(media).length + paths.length === 0 && !firmware && !hasEnvironment) return null;
  return (
    <Card title="On the board">
      <ul class="fitted">
        {firmware && (
          <Item name={firmware.name} detail="runs in place of U-Boot" remove={() => change({ firmware: undefined })} />
        )}
        {Object.entries(media).map(([slot, medium]) => (
          <Medium key={slot} slot={slot} medium={medium} />
        ))}
        {paths.length > 0 && (
          <Item
            name={paths.length === 1 ? paths.join() : `${paths.length} loose files`}
            detail={<span title={paths.slice(0, 40).join("\n")}>on hostfs and TFTP</span>}
            remove={() => change({ files: {}, media: mediaWithout((_, medium) => medium === "files") })}
          />
        )}
        {hasEnvironment && <Item name={environment.value.name} detail="set at each start" remove={forgetEnvironment} />}
      </ul>
    </Card>
  );
}
