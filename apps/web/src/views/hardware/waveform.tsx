import { hex } from "@dryboot/bytes";
import type { I2cSample, I2cSymbol } from "@dryboot/i2c-mpc8240";
import { useSignal } from "@preact/signals";
import { Download } from "../../parts/button.tsx";
import { Card } from "../../parts/layout.tsx";
import { useTask } from "../../state/task.ts";
import { formatTime } from "../../state/time.ts";
import { hardware } from "./state.ts";

/** In pixels. */
const [BIT_WIDTH, MARGIN, MAX_GAP] = [12, 12, 26];
const LINES = { scl: { high: 6, low: 26 }, sda: { high: 40, low: 60 } };

function labelOf(symbol: I2cSymbol): string {
  if (!("byte" in symbol)) return symbol.kind === "start" ? "S" : "P";
  const { kind, byte, acknowledged } = symbol;
  const what = kind === "address" ? `${hex(byte >> 1, 2)} ${byte & 1 ? "read" : "write"}` : hex(byte, 2);
  return `${what} ${acknowledged ? "ACK" : "NAK"}`;
}

/** Where each sample lies. A long wait between two is drawn short, and its place is listed. */
function layOut(symbols: readonly I2cSymbol[], samples: readonly I2cSample[]) {
  const byte = symbols.find((symbol) => "byte" in symbol);
  const scale = (8 * BIT_WIDTH) / (byte ? byte.end - byte.start : 1);
  const [places, waits] = [new Map<number, number>(), [] as { x: number; time: number }[]];
  let x = 0;
  for (const [i, { time }] of samples.entries()) {
    const since = time - (samples[i - 1]?.time ?? time);
    const long = i > 1 && since * scale > MAX_GAP;
    if (long) waits.push({ x: x + MAX_GAP / 2, time: since });
    x += i === 1 ? MARGIN : Math.min(since * scale, MAX_GAP);
    places.set(time, x);
  }
  return { x: (time: number) => places.get(time) ?? 0, waits };
}

function Plot({ symbols, samples }: { symbols: readonly I2cSymbol[]; samples: readonly I2cSample[] }) {
  const { x, waits } = layOut(symbols, samples);
  const end = samples.at(-1)?.time ?? 0;
  const width = x(end) + MARGIN;
  const trace = (line: keyof typeof LINES) => {
    const levels = samples.map((sample) => LINES[line][sample[line] ? "high" : "low"]);
    return `M0 ${levels[0]}${samples
      .slice(1)
      .map(({ time }, i) => `H${x(time).toFixed(1)}V${levels[i + 1]}`)
      .join("")}H${width}`;
  };
  return (
    <div class="waveform">
      <div aria-hidden="true">
        <code>SCL</code>
        <code>SDA</code>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a scrolling box needs the focus to be scrolled by keys */}
      <section tabIndex={0} aria-label="Waveform">
        <svg width={width} height="96" role="img" aria-label={symbols.map(labelOf).join(", ")}>
          <path class="scl" d={trace("scl")} />
          <path class="sda" d={trace("sda")} />
          {waits.map((wait) => (
            <rect key={wait.x} class="wait" x={wait.x - 3} y="2" width="6" height="62">
              <title>A wait of {formatTime(wait.time)}, drawn short</title>
            </rect>
          ))}
          {symbols
            .filter((symbol) => symbol.end <= end)
            .map((symbol) => (
              <g key={symbol.start} class={symbol.kind}>
                {"byte" in symbol && (
                  <rect x={x(symbol.start)} y="70" width={x(symbol.end) - x(symbol.start)} height="20" rx="4" />
                )}
                <text x={(x(symbol.start) + x(symbol.end)) / 2} y="84">
                  {labelOf(symbol)}
                </text>
              </g>
            ))}
        </svg>
      </section>
    </div>
  );
}

const summaryOf = (symbols: readonly I2cSymbol[]) =>
  `${formatTime(symbols[0]?.start ?? 0)}: ${symbols
    .filter((symbol) => "byte" in symbol)
    .slice(0, 3)
    .map(labelOf)
    .join(", ")}`;

/** A logic analyser on one bus. It follows the latest transfer until another is chosen. */
export function Waveform({ bus, title, changed }: { bus: number; title: string; changed: number }) {
  const pinned = useSignal<number | undefined>(undefined);
  const { result } = useTask(async () => {
    const transfers = await hardware.transfers(bus);
    const { symbols = [] } = transfers.find((it) => it.symbols[0]?.start === pinned.value) ?? transfers.at(-1) ?? {};
    return {
      transfers,
      symbols,
      samples: await hardware.waveform(bus, symbols[0]?.start ?? 0, symbols.at(-1)?.end ?? 0),
    };
  }, [changed, pinned.value]);
  const { transfers = [], symbols = [], samples = [] } = result.value ?? {};
  if (symbols.length === 0) {
    return (
      <Card title={title}>
        <p class="soft">
          Nothing has been sent yet. Try <code>i2c dev {bus}; i2c probe</code>.
        </p>
      </Card>
    );
  }
  const actions = (
    <>
      <select
        aria-label="Transfer"
        value={symbols[0]?.start}
        onChange={({ currentTarget: { value, selectedIndex } }) => {
          pinned.value = selectedIndex === transfers.length - 1 ? undefined : Number(value);
        }}
      >
        {transfers.map((transfer) => (
          <option key={transfer.symbols[0]?.start} value={transfer.symbols[0]?.start}>
            {summaryOf(transfer.symbols)}
          </option>
        ))}
      </select>
      <Download file={() => hardware.vcd()}>VCD</Download>
    </>
  );
  return (
    <Card title={title} actions={actions}>
      <Plot symbols={symbols} samples={samples} />
      {(samples.at(-1)?.time ?? 0) < (symbols.at(-1)?.end ?? 0) && <small>The VCD file has the rest.</small>}
    </Card>
  );
}
