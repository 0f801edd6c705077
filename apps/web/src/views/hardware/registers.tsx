import { hex } from "@dryboot/bytes";
import type { FieldSpec, RegisterSpec } from "@dryboot/register-bus";
import { Card } from "../../parts/layout.tsx";
import type { HardwareState } from "../../worker/hardware.ts";

const ACCESS = {
  rw: "read and write",
  ro: "read only",
  wo: "write only",
  w1c: "write 1 to clear",
  w0c: "write 0 to clear",
  rc: "cleared by a read",
};

function fieldOf(name: string, { bits, access = "rw", about }: FieldSpec, register: number) {
  const [high, low] = typeof bits === "number" ? [bits, bits] : bits;
  const value = Math.floor(register / 2 ** low) % 2 ** (high - low + 1);
  const [place, text] = high === low ? [`${low}`, `${value}`] : [`${high}:${low}`, `0x${hex(value)}`];
  return { name, value, place, text, about: [about, ACCESS[access]].filter(Boolean).join("; "), flag: high === low };
}

function Register({ name, spec, width, value }: { name: string; spec: RegisterSpec; width: number; value: number }) {
  const fields = Object.entries(spec.fields).map(([field, declared]) => fieldOf(field, declared, value));
  const set = fields.filter((field) => field.value !== 0 && (field.flag || fields.length > 1));
  return (
    <details class="register">
      <summary>
        <code class="soft">{hex(spec.offset, 2)}</code>
        <code>{name}</code>
        <code class={value === 0 ? "soft" : ""}>{hex(value, 2 * width)}</code>
        <span>
          {set.map((field) => (
            <code key={field.name} class="field" title={field.about}>
              {field.flag ? field.name : `${field.name}=${field.text}`}
            </code>
          ))}
          {set.length === 0 && <small>{spec.about}</small>}
        </span>
      </summary>
      <table>
        <caption>{spec.about}</caption>
        <tbody>
          {fields.map((field) => (
            <tr key={field.name}>
              <td class="soft">{field.place}</td>
              <th scope="row">{field.name}</th>
              <td>{field.text}</td>
              <td class="soft">{field.about}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

interface RegistersProps extends Pick<HardwareState, "units"> {
  readonly unit: NonNullable<HardwareState["unit"]>;
  readonly onChoose: (name: string) => void;
}

/** One unit's registers, drawn from the same declaration that the model runs on. */
export function Registers({ units, unit: { name, map, values }, onChoose }: RegistersProps) {
  const picker = (
    <select aria-label="Unit" value={name} onChange={(event) => onChoose(event.currentTarget.value)}>
      {units.map((option) => (
        <option key={option} value={option}>
          {option}
        </option>
      ))}
    </select>
  );
  const reachable = Object.entries(map.registers).filter(([, { offset }]) => offset < map.size);
  return (
    <Card title="Registers" actions={picker}>
      <div class="registers" key={name}>
        {reachable.map(([register, spec]) => (
          <Register
            key={register}
            name={register}
            spec={spec}
            width={spec.width ?? map.width}
            value={values[register] ?? 0}
          />
        ))}
      </div>
    </Card>
  );
}
