/** One direction of a modem call, from its audio. */

import {
  FORMAT_8N1,
  formatName,
  payloadBits,
  type CharacterFormat,
} from "../../../codecs/character-format.js";
import type { Dsp, ModemRole } from "../../../dsp/index.js";
import { LAST_BITS_SAMPLES } from "../../core/modem/data-path.js";
import type { Track } from "./audio.js";
import { BitRecord } from "./bits.js";
import type { DecodeOptions } from "./options.js";
import { Findings } from "./output.js";
import { chooseSender, decodeAudio, ROLES } from "./senders.js";
import type { Signal } from "./signals.js";

interface Attempt {
  readonly findings: Findings;
  readonly role: ModemRole;
}

/** Gives nothing if the track has no carrier from that role. */
function listen(dsp: Dsp, signal: Signal, track: Track, role: ModemRole, format: CharacterFormat): Attempt[] {
  const findings = new Findings();
  const bits = new BitRecord(findings);
  const receiver = dsp.createListener({
    modulation: signal.modulation,
    role,
    payloadBits: payloadBits(format),
  });
  let [carrier, firstRate, rate] = [false, 0, 0];
  const watch = (): void => {
    if (receiver.carrier !== carrier) findings.event(`carrier ${carrier ? "off" : "on"}`);
    if (carrier && !receiver.carrier) bits.carrierLost();
    carrier = receiver.carrier;
    if (!carrier || receiver.receiveRate === rate) return;
    rate = receiver.receiveRate;
    if (firstRate > 0) findings.event(`the rate changes to ${rate} bit/s`);
    else {
      firstRate = rate;
      const channel = [receiver.modulation, signal.channels?.[role]].join(" ").trimEnd();
      findings.notes.unshift(track.name, `${channel}, from the ${role}, ${rate} bit/s ${formatName(format)}`);
    }
  };
  const audio = (samples: Int16Array): void => {
    receiver.receive(samples, samples.length, bits);
    watch();
  };
  track.play({ audio, gap: (samples) => receiver.gap(samples, bits) }, findings);
  receiver.gap(LAST_BITS_SAMPLES, bits);
  if (firstRate === 0) watch();
  const { synchronous } = receiver;
  receiver.close();
  if (firstRate === 0) return [];
  bits.decode(role, { format, userRate: firstRate, bitsPerElement: 1, synchronous });
  return [{ findings, role }];
}

export function decodeModem(
  signal: Signal,
  file: string,
  bytes: Uint8Array,
  options: DecodeOptions,
): Promise<Findings> {
  const format = options.format ?? FORMAT_8N1;
  const hint = signal.modulation === "V.22" ? ": for 2400 bit/s use --signal v22bis" : "";
  return decodeAudio(file, bytes, options, (dsp, tracks) => {
    const attempts = ROLES.flatMap((role) =>
      tracks.flatMap((track) => listen(dsp, signal, track, role, format)),
    );
    attempts.sort((a, b) => b.findings.data.length - a.findings.data.length);
    return chooseSender(attempts, options, {
      only: `${signal.name} carrier is`,
      none: `no ${signal.name} carrier was found${hint}`,
      part: "channel",
    }).findings;
  });
}
