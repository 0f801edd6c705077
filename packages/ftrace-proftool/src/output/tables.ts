import type { FunctionChange, FunctionTime } from "../analysis/functions.ts";
import { grouped } from "./numbers.ts";

const signed = (value: number) => (value > 0 ? "+" : "") + grouped(value);
const sum = (rows: readonly FunctionTime[]) => rows.reduce((time, { self }) => time + self, 0);

/** Numbers are set to the right. The last column is a name. */
function table(rows: readonly (readonly string[])[]): string {
  const width = (column: number) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).slice(0, -1).map((_, column) => width(column));
  return rows.map((row) => `${row.map((cell, column) => cell.padStart(widths[column] ?? 0)).join("  ")}\n`).join("");
}

/** A table of the first `limit` functions. */
export function formatFunctionTimes(times: readonly FunctionTime[], limit = Infinity): string {
  const whole = sum(times);
  const share = (time: number) => `${((100 * time) / (whole || 1)).toFixed(1)}%`;
  const rows = times
    .slice(0, limit)
    .map(({ name, calls, self, total }) => [grouped(self), share(self), grouped(total), grouped(calls), name]);
  const shown = rows.length < times.length ? `; the first ${rows.length} are shown` : "";
  const summary = `${grouped(whole)} us in ${grouped(times.length)} functions${shown}\n`;
  return table([["Self us", "Self", "Total us", "Calls", "Function"], ...rows]) + summary;
}

/** Tables of the `limit` functions that lost most, and of those that gained most. */
export function formatComparison(changes: readonly FunctionChange[], limit = Infinity): string {
  const section = (title: string, part: readonly FunctionChange[]) => {
    if (part.length === 0) return `Nothing got ${title}.\n\n`;
    const rows = part
      .slice(0, limit)
      .map(({ name, slower, before, after }) => [
        signed(slower),
        grouped(before.self),
        grouped(after.self),
        signed(after.calls - before.calls),
        name,
      ]);
    return `Got ${title}:\n${table([["Self us", "Before", "After", "Calls", "Function"], ...rows])}\n`;
  };
  const losses = changes.filter(({ slower }) => slower > 0);
  const gains = changes.filter(({ slower }) => slower < 0).reverse();
  const overall = changes.reduce((time, { slower }) => time + slower, 0);
  return `${section("slower", losses)}${section("faster", gains)}In all: ${signed(overall)} us\n`;
}
