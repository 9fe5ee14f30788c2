import { expect, onTestFinished, test, vi } from "vitest";
import { FIGURE } from "../../src/media/load.js";
import { MediaPool } from "../../src/media/pool.js";
import { reservePorts } from "../support/ports.js";

const workers = vi.hoisted(() => []);
vi.mock("node:worker_threads", async (original) => {
  const { EventEmitter } = await import("node:events");
  class Worker extends EventEmitter {
    postMessage = vi.fn();
    terminate = vi.fn();
    constructor() {
      super();
      // Only the first two get ready by themselves.
      if (workers.push(this) <= 2) queueMicrotask(() => this.emit("message", "ready"));
    }
  }
  return { ...(await original()), Worker };
});

async function openPool() {
  workers.length = 0;
  const ports = await reservePorts();
  const [log, nmt] = [{ error: vi.fn() }, { settings: {}, take: vi.fn(), reset: vi.fn() }];
  const pool = await MediaPool.open({ address: "127.0.0.1", ports }, 2, log, nmt);
  onTestFinished(() => (ports.release(), pool.close()));
  pool.listener = vi.fn();
  const open = (call, onLine) => pool.command(call, { type: "open", sides: [], onLine });
  const opened = () => workers.map(({ postMessage }) => postMessage.mock.calls.length);
  return { pool, log, nmt, open, opened };
}

test("a replacement gets no call before it is ready, and a pool with no ready worker says so", async () => {
  const { pool, open, opened } = await openPool();
  workers[0].emit("exit", 1);
  await vi.waitUntil(() => workers.length === 3, 10_000);
  for (const call of "abc") open(call);
  expect([opened(), pool.problem]).toEqual([[0, 3, 0], undefined]);
  workers[1].emit("exit", 1);
  expect(pool.problem).toBe("No media worker is running.");
  workers[2].emit("message", "ready");
  expect(pool.problem).toBeUndefined();
});

test("a call on an NMT line gets cause 42 when the exchange's worker is full, though another has room", async () => {
  const { pool, open, opened } = await openPool();
  for (const call of "12345678") open(call, true);
  pool.workers[0].gauge.figures[FIGURE.lateMs] = 500;
  open("line", true);
  open("other");
  await Promise.resolve();
  expect(opened()).toEqual([8, 1]);
  expect(pool.listener.mock.calls).toMatchObject([["line", { type: "failed", cause: { value: 42 } }]]);
});

test("a listener that throws is logged, and ends nothing", async () => {
  const { pool, log, nmt } = await openPool();
  for (const listener of [pool.listener, nmt.take]) listener.mockImplementation(() => JSON.parse("{"));
  for (const message of [{ call: "a", event: {} }, { exchange: {} }]) workers[0].emit("message", message);
  expect(log.error.mock.calls.map(([{ call }]) => call)).toEqual(["a", undefined]);
});
