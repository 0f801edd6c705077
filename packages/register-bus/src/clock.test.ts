import { expect, test } from "vitest";
import { Clock, Line, SECOND } from "./index.ts";

test("alarms ring at their own times, ties in the order they were set", () => {
  const clock = new Clock();
  const rung = [];
  const [a, b, c, d] = [..."abcd"].map((name) => clock.alarm(() => rung.push(`${name}@${clock.now}`)));
  a.setAt(9);
  b.setAt(5);
  c.setAt(5);
  d.setAt(1);
  d.cancel();
  a.setAt(7);
  clock.advance(10);
  expect([rung, clock.now, clock.nextDeadline]).toEqual([["b@5", "c@5", "a@7"], 10, Infinity]);
});

test("waiting skips to the alarm that raises a line", () => {
  const clock = new Clock();
  const [ready, pin] = [new Line(), new Line()];
  ready.connect(pin);
  clock.alarm(() => ready.set(true)).setAfter(60 * SECOND);
  expect(clock.waitFor(() => pin.level, SECOND)).toBe(false);
  expect([clock.waitFor(() => pin.level, Infinity), clock.now]).toEqual([true, 60 * SECOND]);
});

test("waits that have a name are told with their length", () => {
  const clock = new Clock();
  const told = [];
  clock.onActivity = (...activity) => told.push(activity);
  clock.advance(1);
  clock.advance(2, "read");
  clock.waitFor(() => false, 5, "erase");
  expect(told.flat()).toEqual(["read", 2, "erase", 5]);
});
