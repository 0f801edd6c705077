import { hex, toByteString } from "@dryboot/bytes";
import type { ByteRole, PageView } from "@dryboot/nand-mtd/dump";
import { useSignal } from "@preact/signals";
import { useEffect, useMemo } from "preact/hooks";
import { attempt } from "../../state/notice.ts";
import { type Cell, Grid } from "./grid.tsx";

const ROLES: Record<ByteRole, string> = {
  data: "data",
  ecc: "ECC",
  covered: "OOB under the ECC",
  marker: "bad-block marker",
  free: "free OOB",
  reserved: "reserved OOB",
};
const BITS = [7, 6, 5, 4, 3, 2, 1, 0];
const ROW = 16;

const asText = (bytes: Uint8Array) => toByteString(bytes).replace(/[^ -~]/g, ".");

function cellsOf({ raw, roles, repairs }: PageView): Cell[] {
  const repaired = new Set(repairs.map(({ offset }) => offset));
  return roles.map((role, at) => ({
    class: `byte-${role} ${repaired.has(at) ? "byte-repaired" : ""}`,
    text: hex(raw[at] ?? 0, 2),
    label: `Byte 0x${hex(at)}: ${hex(raw[at] ?? 0, 2)}, ${ROLES[role]}${repaired.has(at) ? ", corrected" : ""}`,
    heading: at % ROW === 0 ? hex(at, 4) : undefined,
    trailer: at % ROW === ROW - 1 ? asText(raw.subarray(at + 1 - ROW, at + 1)) : undefined,
  }));
}

function describeSteps(stepFlips: readonly number[]): string {
  const verdict = (flips: number) =>
    flips < 0 ? "beyond repair" : `${flips} ${flips === 1 ? "bit" : "bits"} corrected`;
  const damaged = stepFlips.flatMap((flips, step) => (flips === 0 ? [] : `Step ${step}: ${verdict(flips)}.`));
  return [...damaged, `${stepFlips.length - damaged.length} of ${stepFlips.length} ECC steps are clean.`].join(" ");
}

interface PageProps {
  readonly number: number;
  readonly page: PageView;
  readonly flipBit?: (column: number, bit: number) => Promise<unknown>;
}

/** The bytes of one page as they are stored, with what each is for. */
export function PageBytes({ number, page, flipBit }: PageProps) {
  const { raw, roles, repairs, stepFlips } = page;
  const selected = useSignal(0);
  // The first thing worth seeing is a flipped bit, or else where the data ends.
  useEffect(() => {
    selected.value = repairs[0]?.offset ?? roles.length - 1;
  }, [number]);
  const cells = useMemo(() => cellsOf(page), [page]);
  const at = selected.value;
  const wrong = repairs.find(({ offset }) => offset === at)?.bits ?? 0;
  const select = (index: number) => {
    selected.value = index;
  };
  return (
    <>
      {stepFlips.length > 0 && (
        <p class="soft" role="status">
          {describeSteps(stepFlips)}
        </p>
      )}
      <Grid label={`Bytes of page ${number}`} class="bytes" cells={cells} selected={at} onSelect={select} />
      <ul class="legend byte-legend">
        {[...new Set(roles)].map((role) => (
          <li key={role}>
            <code class={`byte-${role}`}>ff</code> {ROLES[role]}
          </li>
        ))}
        <li>
          <code class="byte-repaired">ff</code> corrected
        </li>
      </ul>
      <div class="actions bits">
        <span>
          Byte <code>0x{hex(at)}</code>, {ROLES[roles[at] ?? "data"]}
        </span>
        {BITS.map((bit) => (
          <button
            key={bit}
            type="button"
            class={(wrong >> bit) & 1 ? "byte-repaired" : ""}
            disabled={!flipBit}
            aria-label={`${flipBit ? "Flip bit" : "Bit"} ${bit}, now ${((raw[at] ?? 0) >> bit) & 1}`}
            onClick={() => attempt(() => flipBit?.(at, bit))}
          >
            {((raw[at] ?? 0) >> bit) & 1}
          </button>
        ))}
        {flipBit && <small>Press a bit to flip it.</small>}
      </div>
    </>
  );
}
