import { expect, test } from "vitest";
import { Slots } from "../../../infra/system/slots.ts";

test("those who wait are served in order, one who gives up takes nothing, and a seized slot counts", async () => {
  const [slots, patient, impatient] = [new Slots(1), new AbortController(), new AbortController()];
  const order = [];
  const enter = (name, { signal }) => slots.whenFree(async () => order.push(name), signal);
  await slots.take(patient.signal);
  slots.seize();
  const waiting = [enter("first", patient), enter("never", impatient).catch(String), enter("second", patient)];
  impatient.abort("gave up");
  slots.release();
  expect([await waiting[1], order, slots.tryTake()]).toEqual(["gave up", [], false]);
  slots.release();
  await Promise.all(waiting);
  expect([order, slots.tryTake()]).toEqual([["first", "second"], true]);
});
