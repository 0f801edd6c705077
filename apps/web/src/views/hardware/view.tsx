import { formatSize } from "@dryboot/bytes";
import { useEffect } from "preact/hooks";
import { Button } from "../../parts/button.tsx";
import { ConsolePanel } from "../../parts/console.tsx";
import { Findings } from "../../parts/findings.tsx";
import { Card, Empty, Heading } from "../../parts/layout.tsx";
import { status } from "../../state/bench.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { attempt } from "../../state/notice.ts";
import { formatTime } from "../../state/time.ts";
import type { HardwareState } from "../../worker/hardware.ts";
import { Registers } from "./registers.tsx";
import { hardware, state, unit, watchHardware } from "./state.ts";
import { Waveform } from "./waveform.tsx";
import "./hardware.css";

function Panel({ buttons, leds }: Pick<HardwareState, "buttons" | "leds">) {
  return (
    <Card title="Buttons and LEDs">
      <div class="actions">
        {leds.map(({ label, lit }) => (
          <span key={label} class={`led ${lit ? "lit" : ""}`}>
            {label} <small>{lit ? "on" : "off"}</small>
          </span>
        ))}
      </div>
      <div class="actions">
        {buttons.map(({ label, pressed }, i) => (
          <Button key={label} pressed={pressed} onClick={() => attempt(() => hardware.press(i, !pressed))}>
            {label} <small>{pressed ? "held" : "up"}</small>
          </Button>
        ))}
      </div>
    </Card>
  );
}

function Dma({ dma }: Pick<HardwareState, "dma">) {
  return (
    <Card title="DMA">
      <ul class="channels">
        {dma.map(({ busy, done, total }, i) => (
          <li key={i}>
            <span>Channel {i}</span>
            <progress aria-label={`Channel ${i}`} value={done} max={total || 1} />
            <small>
              {busy ? "busy" : done < total ? "halted" : "idle"}
              {total > 0 && `, ${formatSize(done)} of ${formatSize(total)}`}
            </small>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function Interrupts({ interrupts }: Pick<HardwareState, "interrupts">) {
  const active = interrupts.filter(({ masked, pending, inService }) => !masked || pending || inService);
  const words = ({ masked, pending, inService }: (typeof active)[number]) =>
    [inService && "in service", pending && "pending", masked && "masked"].filter(Boolean).join(", ") || "quiet";
  return (
    <Card title="Interrupts">
      {active.length > 0 && (
        <table>
          <thead>
            <tr>
              <th>Source</th>
              <th>State</th>
              <th class="number">Vector</th>
              <th class="number">Priority</th>
            </tr>
          </thead>
          <tbody>
            {active.map((source) => (
              <tr key={source.name}>
                <td>{source.name}</td>
                <td class={source.pending || source.inService ? "raised" : "soft"}>{words(source)}</td>
                <td class="number">{source.vector}</td>
                <td class="number">{source.priority}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <small>{interrupts.length - active.length} sources are masked and quiet.</small>
    </Card>
  );
}

export function HardwareView() {
  useEffect(watchHardware, []);
  const now = state.value;
  const choose = (name: string) => {
    unit.value = name;
  };
  return (
    <>
      <Heading title="Hardware" actions={now && <span class="soft">Board time {formatTime(now.time)}</span>}>
        The board's devices, as they are now. Drive them from the console.
      </Heading>
      <div class="columns">
        <div class="stack">
          <ConsolePanel />
          {now?.i2c.map((changed, bus) => (
            <Waveform key={bus} bus={bus} changed={changed} title={now.i2c.length > 1 ? `I2C bus ${bus}` : "I2C"} />
          ))}
          <Findings findings={status.value.findings} />
        </div>
        <div class="stack">
          {now && now.buttons.length + now.leds.length > 0 && <Panel buttons={now.buttons} leds={now.leds} />}
          {now?.unit && <Registers units={now.units} unit={now.unit} onChoose={choose} />}
          {!!now?.dma.length && <Dma dma={now.dma} />}
          {!!now?.interrupts.length && <Interrupts interrupts={now.interrupts} />}
          {now && !now.unit && (
            <Empty title="No registers to show" examples={[EXAMPLES.hardware]}>
              This board is modelled at the level of its commands. The sandpoint, storcenter and ebony boards go down to
              their registers.
            </Empty>
          )}
        </div>
      </div>
    </>
  );
}
