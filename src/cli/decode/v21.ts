/** `--signal v21`: one direction of a V.21 call, from its audio. */

import {
  FORMAT_8N1,
  formatName,
  payloadBits,
  type CharacterFormat,
} from "../../../codecs/character-format.js";
import { compileDsp, createDsp, type Dsp, type ModemRole } from "../../../dsp/index.js";
import { isCharacter, SYMBOL } from "../../core/circuit/circuit.js";
import { BLOCK_OCTETS } from "../../core/rtp/block.js";
import { Deframer } from "../../core/start-stop/deframer.js";
import { tracksIn, type Track } from "./audio.js";
import type { DecodeOptions } from "./options.js";
import { Findings } from "./output.js";

interface Attempt {
  readonly findings: Findings;
  readonly role: ModemRole;
  readonly carrier: boolean;
}

function listen(dsp: Dsp, track: Track, role: ModemRole, format: CharacterFormat): Attempt {
  const findings = new Findings();
  findings.notes.push(
    track.name,
    `V.21 channel ${role === "caller" ? 1 : 2}, from the ${role}, 300 bit/s ${formatName(format)}`,
  );
  const receiver = dsp.createListener({ modulation: "V.21", role, payloadBits: payloadBits(format) });
  const deframer = new Deframer(
    { format, userRate: 300, bitsPerElement: 1, synchronous: false },
    {
      write(symbol): void {
        findings.write(symbol);
        if (isCharacter(symbol))
          findings.frame({ octet: symbol & 0xff, parityError: (symbol & SYMBOL.parityError) !== 0 });
      },
    },
  );
  let [carrier, everCarrier] = [false, false];
  const audio = (samples: Int16Array): void => {
    receiver.receive(samples, samples.length, deframer);
    if (receiver.carrier !== carrier) findings.event(`carrier ${carrier ? "off" : "on"}`);
    if (carrier && !receiver.carrier) deframer.reset();
    carrier = receiver.carrier;
    everCarrier ||= carrier;
  };
  track.play({ audio, gap: (samples) => receiver.gap(samples, deframer) }, findings);
  // This brings out the bits that the receiver still holds.
  receiver.gap(BLOCK_OCTETS, deframer);
  receiver.close();
  return { findings, role, carrier: everCarrier };
}

export async function decodeV21(file: string, bytes: Uint8Array, options: DecodeOptions): Promise<Findings> {
  const notes: string[] = [];
  const tracks = tracksIn(file, bytes, options, notes);
  const dsp = createDsp(await compileDsp());
  const attempts = (["caller", "answerer"] as const)
    .flatMap((role) => tracks.map((track) => listen(dsp, track, role, options.format ?? FORMAT_8N1)))
    .filter(({ carrier, findings }) => carrier || findings.data.length > 0)
    .sort((a, b) => b.findings.data.length - a.findings.data.length);

  const best = attempts.find(({ role }) => role === (options.from ?? role));
  const other = attempts.find(({ role }) => role !== best?.role);
  if (!best)
    throw new Error(
      other ? `the only V.21 carrier is from the ${other.role}: see --from` : "no V.21 carrier was found",
    );
  if (other && !options.from) notes.push(`not decoded (see --from): the ${other.role}'s channel`);
  best.findings.notes.unshift(...notes);
  return best.findings;
}
