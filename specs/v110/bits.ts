/** V.110 and start-stop framing as strings of 0 and 1, written from the frame's description alone. */

export const RATES = {
  300: { e: "100", repeat: 16, perOctet: 1 },
  1200: { e: "010", repeat: 4, perOctet: 1 },
  2400: { e: "110", repeat: 2, perOctet: 1 },
  4800: { e: "011", repeat: 1, perOctet: 1 },
  9600: { e: "011", repeat: 1, perOctet: 2 },
};
export const ON = "00000000";
export const OFF = "11111111";

export function character(octet, format = "8N1") {
  const data = octet.toString(2).padStart(8, "0").split("").reverse().join("").slice(0, Number(format[0]));
  const ones = data.replaceAll("0", "").length;
  const parity = { N: "", E: `${ones % 2}`, O: `${1 - (ones % 2)}`, M: "1", S: "0" }[format[1]];
  return `0${data}${parity}${"1".repeat(Number(format[2]))}`;
}

export const characters = (octets, format) =>
  Array.from(octets, (octet) => character(octet, format)).join("");
export const idle = (rate, ms) => "1".repeat((rate * ms) / 1000);

/** The frames for a line's elements. The last one is filled with ones. */
export function frames(rate, elements, status = ON, e = `${RATES[rate].e}1111`) {
  const d = [...elements].map((element) => element.repeat(RATES[rate].repeat)).join("");
  return (d.match(/.{1,48}/g) ?? []).map((bits) => {
    const groups = bits
      .padEnd(48, "1")
      .match(/.{6}/g)
      .map((six, i) => `1${six}${status[i]}`);
    return ["00000000", ...groups.slice(0, 4), `1${e}`, ...groups.slice(4)].join("");
  });
}

/** RA2. */
export function toOctets(rate, bits) {
  const { perOctet } = RATES[rate];
  return Uint8Array.from(bits.match(new RegExp(`.{1,${perOctet}}`, "g")) ?? [], (used) =>
    parseInt(used.padEnd(8, "1"), 2),
  );
}

/** Takes aligned frames apart, and throws on anything that is not as it should be. */
export function parse(rate, octets) {
  const { perOctet, repeat, e } = RATES[rate];
  const bits = Array.from(octets, (octet) => octet.toString(2).padStart(8, "0"));
  if (bits.some((octet) => octet.includes("0", perOctet))) throw new Error("an unused bit is 0");
  const parsed = bits
    .map((octet) => octet.slice(0, perOctet))
    .join("")
    .match(/.{80}/g)
    .map((frame) => {
      if (!new RegExp(`^0{8}(1.{7}){4}1${e}.{4}(1.{7}){4}$`).test(frame))
        throw new Error(`bad frame ${frame}`);
      const groups = frame.match(/.{8}/g).filter((_, i) => i % 5 !== 0);
      return {
        d: groups.map((group) => group.slice(1, 7)).join(""),
        status: groups.map((group) => group[7]).join(""),
      };
    });
  // At 300 bit/s this gives the 600 bit/s stream.
  const runs = parsed
    .map(({ d }) => d)
    .join("")
    .match(new RegExp(`.{${Math.min(repeat, 8)}}`, "g"));
  if (runs.some((run) => run.includes("0") && run.includes("1")))
    throw new Error("the copies of a bit differ");
  return { stream: runs.map((run) => run[0]).join(""), statuses: parsed.map(({ status }) => status) };
}
