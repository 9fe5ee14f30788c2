import { seededRandom } from "../support/random.js";

const JITTER_MS = 60;

/** Packets in flight, each delayed by up to the jitter, so that they overtake each other. */
export function path(seed) {
  const random = seededRandom(seed);
  let flying = [];
  return {
    send: (datagram, now) => flying.push({ datagram, at: now + JITTER_MS * random() }),
    arrived(now) {
      const due = flying.filter(({ at }) => at <= now).sort((a, b) => a.at - b.at);
      if (due.length > 0) flying = flying.filter(({ at }) => at > now);
      return due;
    },
  };
}
