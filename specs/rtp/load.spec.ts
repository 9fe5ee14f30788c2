import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { cpuQuota } from "../../src/media/cpu-quota.js";
import { LoadMeter } from "../../src/media/load-meter.js";
import { byRoom, congestionOf, WorkerGauge } from "../../src/media/load.js";

/** A worker on simulated time. A call takes `callMs` of each tick, and less before it is started. */
function worker(callMs) {
  const [gauge, calls, started] = [new WorkerGauge(), new Set(), new Set()];
  const time = { now: 0, loopMs: 0, quotaMs: 0 };
  const meter = new LoadMeter(gauge.figures, () => ({ ...time }));
  let next = 0;
  const self = {
    ...{ gauge, calls, meter },
    open(count = 1) {
      for (let i = 0; i < count; i++) {
        calls.add(`${++next}`);
        meter.command(`${next}`, { type: "open" });
      }
      return self;
    },
    start() {
      for (const call of calls) {
        started.add(call);
        meter.command(call, { type: "start" });
      }
      return self;
    },
    close(count) {
      for (const call of [...calls].slice(0, count)) {
        meter.command(call, { type: "close" });
        for (const set of [calls, started]) set.delete(call);
      }
      return self;
    },
    run(ms, { extraMs = 0, loopShare = 0, quotaShare = 0 } = {}) {
      for (const end = time.now + ms; time.now < end;) {
        const work = callMs * (started.size + 0.4 * (calls.size - started.size));
        const startedAt = time.now + 1 + extraMs;
        meter.ticked(time.now, startedAt, startedAt + work);
        time.now = Math.max(time.now + 20, startedAt + work);
        time.loopMs += 20 * loopShare;
        time.quotaMs += 20 * quotaShare;
      }
      return self;
    },
    get refuses() {
      return congestionOf([self]) !== undefined;
    },
  };
  return self;
}

describe("admission by load", () => {
  test.each([0.05, 0.1, 0.3])("calls of %d ms are taken until the load is near three quarters", (callMs) => {
    const ours = worker(callMs);
    // Ten offers a second, each answered within 5 s.
    for (let i = 1; i <= 600; i++) {
      if (!ours.refuses) ours.open();
      if (i % 50 === 0) ours.start();
      ours.run(100);
    }
    expect(congestionOf([ours])).toMatchObject({ value: 42 });
    expect(ours.gauge.load).toBeGreaterThan(0.65);
    expect((ours.calls.size * callMs) / 20).toBeLessThan(0.95);
    expect(ours.close(Math.ceil(ours.calls.size / 2)).refuses).toBe(false);
  });

  test("calls that still ring count with what they will cost", () => {
    const ours = worker(0.2).open(40).start().run(4000);
    expect(ours.refuses).toBe(false);
    ours.open(60).run(4000);
    expect([ours.gauge.load < 0.65, ours.refuses]).toEqual([true, true]);
  });

  test("neither a stall nor a second of compiling refuses a call, but lasting lateness does", () => {
    const ours = worker(0.05).open(100).start().run(4000);
    expect(ours.run(1, { extraMs: 5000 }).refuses).toBe(false);
    ours.run(4000);
    expect(ours.run(1000, { extraMs: 30 }).refuses).toBe(false);
    ours.run(4000);
    for (let i = 0; i < 20; i++) ours.run(1, { extraMs: 70 }).run(180);
    expect([ours.gauge.load < 0.6, ours.gauge.lateMs > 70, ours.refuses]).toEqual([true, true, true]);
  });

  test("a few calls are taken on a busy machine", () => {
    const ours = worker(0.05).open(39).start().run(9000, { extraMs: 100 });
    expect([ours.gauge.load > 0.9, ours.refuses, ours.open().refuses]).toEqual([true, false, true]);
  });

  test("a worker that hardly runs refuses from the eighth call on, after three of its ticks", () => {
    const ours = worker(0.05).open(8).start().run(20);
    expect([1, 2, 3].map(() => ours.run(1, { extraMs: 1000 }).refuses)).toEqual([false, false, true]);
    expect(ours.close(1).refuses).toBe(false);
  });

  test("the work of many short set-ups counts as load, but not as the cost of each call that is up", () => {
    const ours = worker(0.05).open(20).start().run(4000, { loopShare: 0.5 });
    expect(ours.open(60).refuses).toBe(false);
    expect(ours.run(4000, { loopShare: 0.8 }).refuses).toBe(true);
  });

  test("the work of a burst of set-ups is not added to what its calls will cost", () => {
    const ours = worker(0.06).open(40).start().run(4000, { loopShare: 0.5 });
    expect(ours.open(160).refuses).toBe(false);
    expect(ours.open(60).refuses).toBe(true);
  });

  test("a quota that is nearly used up refuses calls while the worker is still on time", () => {
    const ours = worker(0.05).open(40).start();
    expect(ours.run(4000, { quotaShare: 0.5 }).refuses).toBe(false);
    expect(ours.run(4000, { quotaShare: 0.8 }).refuses).toBe(true);
  });

  test("a call goes to a worker with room, even if that has more calls", () => {
    const [slow, fast] = [worker(0.5).open(35).start().run(4000), worker(0.05).open(80).start().run(4000)];
    expect([congestionOf([slow, fast]), [slow, fast].sort(byRoom)[0]]).toEqual([undefined, fast]);
  });

  test("a worker that has lost its last call has no load", () => {
    const ours = worker(0.5).open(40).start().run(4000).close(40);
    ours.meter.rested();
    expect([ours.gauge.load, ours.gauge.lateMs]).toEqual([0, 0]);
  });
});

test.each([
  [{ "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "50000 100000\n" }, 0.5],
  [{ "proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/cpu.max": "max 100000\n" }, Infinity],
  [
    {
      "proc/self/cgroup": "0::/a/b\n",
      "sys/fs/cgroup/a/b/cpu.max": "300000 100000\n",
      "sys/fs/cgroup/a/cpu.max": "150000 100000\n",
    },
    1.5,
  ],
  [
    {
      "proc/self/cgroup": "4:cpu,cpuacct:/docker/1\n0::/\n",
      "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "25000\n",
      "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    0.25,
  ],
  [
    { "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n", "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n" },
    Infinity,
  ],
  [{}, Infinity],
])("the CPU quota is the tightest of the groups: %j", (files, cores) => {
  const root = mkdtempSync(join(tmpdir(), "iwf-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  expect(cpuQuota(root)).toBe(cores);
  rmSync(root, { recursive: true });
});
