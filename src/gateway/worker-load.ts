/** How busy each media worker has lately been. Reading it sends the workers no message. */

import type { MediaPool } from "../media/pool.js";

const PERIOD_MS = 5000;

type Times = MediaPool["workers"];

export class WorkerLoad {
  private before: Times;
  private loads = new Map<number, number>();
  private readonly timer = setInterval(() => this.sample(), PERIOD_MS).unref();

  constructor(private readonly media: MediaPool) {
    this.before = media.workers;
  }

  get running(): { calls: number; load: number }[] {
    return this.media.workers.map(({ id, calls }) => ({ calls, load: this.loads.get(id) ?? 0 }));
  }

  close(): void {
    clearInterval(this.timer);
  }

  private sample(): void {
    const now = this.media.workers;
    this.loads = new Map(
      now.map(({ id, active, idle }) => {
        const then = this.before.find((worker) => worker.id === id) ?? { active: 0, idle: 0 };
        const [busy, resting] = [active - then.active, idle - then.idle];
        return [id, busy > 0 ? Math.min(1, Math.round((1000 * busy) / (busy + resting)) / 1000) : 0];
      }),
    );
    this.before = now;
  }
}
