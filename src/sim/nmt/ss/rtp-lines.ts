/** Runs tests on real lines, each a G.711 RTP stream. */

import { decodeG711, encodeG711, type G711Law } from "../../../../codecs/g711.js";
import type { Dsp } from "../../../../dsp/modem.js";
import type { Endpoint } from "../../../core/call/party.js";
import { hostAndPort } from "../../../core/routing/find-route.js";
import { BLOCK_MS, BLOCK_OCTETS, type OctetSink, type OctetSource } from "../../../core/rtp/block.js";
import { RtpSocket } from "../../../media/rtp-socket.js";
import { Ticker } from "../../../media/ticker.js";
import { PAYLOAD_TYPES, bindLine } from "../line-rtp.js";
import type { Procedure } from "./language/syntax.js";
import { LineBench, type LineSettings } from "./line-bench.js";
import { Log, type Entry } from "./log.js";
import { TestRun, type RunSettings, type TestResult } from "./test-run.js";

/** Blocks by which one line may fall behind the others, if its peer's clock is slower. */
const MOST_WAITING = 10;

export interface RtpLine {
  readonly channel: number;
  readonly station: string;
  readonly combined?: boolean;
  readonly codec: G711Law;
  readonly local: Endpoint;
  readonly remote: Endpoint;
}

export function cannotOpen({ channel, local }: RtpLine, cause: unknown): Error {
  const { code } = cause as NodeJS.ErrnoException;
  const reasons = {
    EADDRINUSE: "another program has that port",
    EADDRNOTAVAIL: "that is no address of this machine",
  };
  const reason = Object.entries(reasons).find(([known]) => known === code)?.[1] ?? String(code);
  return new Error(
    `Cannot open channel ${channel} on ${hostAndPort(local.address, local.port)}: ${reason}.`,
    { cause },
  );
}

interface Running {
  readonly bench: LineBench;
  readonly run: TestRun;
  finish(): void;
  fail(error: unknown): void;
}

export class RtpLines {
  private readonly sockets: RtpSocket[] = [];
  private readonly waiting: Uint8Array[][];
  private readonly ticker = new Ticker();
  private readonly samples = new Int16Array(BLOCK_OCTETS);
  private running: Running | undefined;

  private constructor(
    private readonly dsp: Dsp,
    private readonly lines: readonly RtpLine[],
  ) {
    this.waiting = lines.map(() => []);
  }

  static async open(dsp: Dsp, lines: readonly RtpLine[]): Promise<RtpLines> {
    const opened = new RtpLines(dsp, lines);
    for (const [index, line] of lines.entries()) {
      const socket = await bindLine(line.local).catch((cause: unknown) => {
        opened.close();
        throw cannotOpen(line, cause);
      });
      opened.sockets.push(new RtpSocket(socket, opened.stage(index), (error) => opened.running?.fail(error)));
    }
    for (const [index, { remote, codec }] of lines.entries())
      opened.sockets[index]!.connect({ ...remote, codec, payloadType: PAYLOAD_TYPES[codec] });
    opened.ticker.add(opened);
    return opened;
  }

  /** The lines on which no RTP has come. */
  get silent(): RtpLine[] {
    return this.lines.filter((_, index) => !this.sockets[index]?.report()?.received);
  }

  poll(now: number): number {
    for (const socket of this.sockets) socket.poll(now);
    return Math.min(...this.sockets.map(({ stream }) => stream?.deadline ?? now + BLOCK_MS));
  }

  async run(
    procedure: Procedure,
    settings: RunSettings,
    lineSettings: Omit<LineSettings, "lines">,
    signal: AbortSignal,
    listener: (entry: Entry) => void,
  ): Promise<TestResult> {
    const log = new Log(listener);
    const bench = new LineBench(this.dsp, { ...lineSettings, lines: this.lines }, log);
    const stop = (): void => this.running?.finish();
    signal.addEventListener("abort", stop);
    try {
      const run = new TestRun(procedure, bench, log, settings);
      if (run.done) return run.result();
      if (bench.plays === "MTX") bench.startTransmitters(settings.parameters.field(["Y1", "Y2"]));
      await new Promise<void>((finish, fail) => (this.running = { bench, run, finish, fail }));
      return run.result();
    } finally {
      this.running = undefined;
      signal.removeEventListener("abort", stop);
      bench.close();
    }
  }

  close(): void {
    this.ticker.remove(this);
    for (const socket of this.sockets) socket.close();
  }

  private stage(index: number): OctetSink & OctetSource {
    const { samples } = this;
    const { codec } = this.lines[index]!;
    const waiting = this.waiting[index]!;
    return {
      receive: (octets, start, end) => {
        const bench = this.running?.bench;
        if (!bench) return;
        // The test's clock is that of the blocks sent, and the next of them may be overdue.
        const overdue = performance.now() - this.sockets[index]!.stream!.deadline;
        decodeG711(codec, octets.subarray(start, end), samples, end - start);
        bench.ends[index]!.receive(
          samples,
          end - start,
          bench.sentUntil - waiting.length * BLOCK_MS + overdue,
        );
      },
      gap: (octets) => this.running?.bench.ends[index]!.gap(octets),
      transmit: (block) => {
        if (waiting.length === 0) this.step();
        block.set(waiting.shift()!);
      },
    };
  }

  /** Makes the next block of every line. */
  private step(): void {
    const { running } = this;
    try {
      running?.run.advance(running.bench.sentUntil + BLOCK_MS);
      running?.bench.step();
      if (running?.run.done) running.finish();
    } catch (error) {
      running?.fail(error);
    }
    this.lines.forEach(({ codec }, index) => {
      const block = new Uint8Array(BLOCK_OCTETS);
      encodeG711(codec, running?.bench.ends[index]!.output ?? this.samples.fill(0), block);
      if (this.waiting[index]!.push(block) > MOST_WAITING) this.waiting[index]!.shift();
    });
  }
}
