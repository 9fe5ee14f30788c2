import type { Bearer } from "../../../codecs/bearer.js";
import { formatName } from "../../../codecs/character-format.js";

const TRANSFERS = { udi: "unrestricted digital", audio: "3.1 kHz audio", fax: "fax group 3" };
const CONNECTION_ELEMENTS = {
  transparent: "transparent",
  "non-transparent": "non-transparent",
  "both-transparent": "transparent preferred",
  "both-non-transparent": "non-transparent preferred",
};

/** A bearer in words, such as "3.1 kHz audio V.21, 300 bit/s 8N1, transparent". */
export function describeBearer(bearer: Bearer): string {
  if (bearer.transfer === "speech" || bearer.transfer === "unknown") return bearer.transfer;
  const via = bearer.transfer === "udi" ? bearer.rateAdaption : bearer.modem;
  return [
    TRANSFERS[bearer.transfer] + (via === "none" ? "" : ` ${via}`),
    `${bearer.userRate} bit/s ${bearer.synchronous ? "synchronous" : formatName(bearer.format)}`,
    CONNECTION_ELEMENTS[bearer.connectionElement],
  ].join(", ");
}
