/** A modem's bits, kept so that they can be read both as V.42 and as plain characters. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import type { BitSink, ModemRole } from "../../../dsp/modem.js";
import { isCharacter, SYMBOL } from "../../core/circuit/circuit.js";
import { Deframer } from "../../core/start-stop/deframer.js";
import type { StartStopLine } from "../../core/start-stop/line.js";
import { CONTINUOUS_FLAGS, HdlcReceiver } from "../../core/v42/hdlc-receiver.js";
import { PatternFilter, PATTERNS_MS } from "../../core/v42/patterns.js";
import { LapmReader } from "./lapm.js";
import type { Findings } from "./output.js";

/** The largest N401 that XID can name, with header and FCS. */
const LONGEST_FRAME = 8192 + 7;

export class BitRecord implements BitSink {
  /** Each has its bits under a leading one. Zero stands for the loss of the carrier. */
  private readonly words: number[] = [];
  private readonly times: number[] = [];

  constructor(private readonly findings: Findings) {}

  putBits(bits: number, count: number): void {
    this.add((bits & ((1 << count) - 1)) | (1 << count));
  }

  carrierLost(): void {
    this.add(0);
  }

  /** Writes the user data and the frames to the findings. */
  decode(role: ModemRole, line: StartStopLine): void {
    const start = line.synchronous ? this.readLapm(role, line.format) : 0;
    if (start !== undefined) this.readCharacters(role, line, start);
  }

  private add(word: number): void {
    this.words.push(word);
    this.times.push(this.findings.timeMs);
  }

  /** `take` gets each bit with its position, and -1 for a loss of carrier. */
  private play(take: (bit: number, position: number) => void): void {
    let position = 0;
    for (const [at, word] of this.words.entries()) {
      this.findings.timeMs = this.times[at]!;
      if (word === 0) take(-1, position);
      for (let rest = word; rest > 1; rest >>= 1) take(rest & 1, position++);
    }
  }

  /** If no link came up, gives the position at which the sender fell back to plain characters. */
  private readLapm(role: ModemRole, format: CharacterFormat): number | undefined {
    const reader = new LapmReader(role === "caller", this.findings);
    const receiver = new HdlcReceiver(LONGEST_FRAME, reader);
    let fellBack = 0;
    this.play((bit, position) => {
      const { flags } = receiver;
      if (bit >= 0) receiver.putBits(bit, 1);
      if (receiver.flags > flags && receiver.flags >= CONTINUOUS_FLAGS && reader.goodFrames > 0)
        fellBack = position + 1;
    });
    if (reader.goodFrames > 0) for (const frame of reader.frames) this.findings.frames.push(frame);
    if (!reader.established) {
      this.findings.notes.push(
        `no error control${reader.goodFrames > 0 ? ": V.42 was tried, and given up" : ""}`,
      );
      return fellBack;
    }
    reader.writeData(format);
    return undefined;
  }

  private readCharacters(role: ModemRole, line: StartStopLine, start: number): void {
    const { findings } = this;
    const deframer = new Deframer(line, {
      write(symbol): void {
        findings.write(symbol);
        if (isCharacter(symbol))
          findings.frame({ octet: symbol & 0xff, parityError: (symbol & SYMBOL.parityError) !== 0 });
      },
    });
    let filter = line.synchronous ? new PatternFilter(role === "answerer", deframer) : undefined;
    this.play((bit, position) => {
      if (position < start) return;
      const late = filter?.idle && 1000 * position > PATTERNS_MS * line.userRate;
      if (bit < 0 || late) filter?.flush();
      if (late) filter = undefined;
      if (bit < 0) deframer.reset();
      else (filter ?? deframer).putBits(bit, 1);
    });
    filter?.flush();
  }
}
