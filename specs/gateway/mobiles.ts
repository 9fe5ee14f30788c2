import { NaiveMobile } from "../support/naive-mobile.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";

/** The two connection elements, with the value that each has in AT+CBST and on MNCC. */
export const ELEMENTS = [
  { name: "transparent", transp: 0, make: (rate = 9600) => new NaiveMobile(rate) },
  { name: "non-transparent", transp: 1, make: (rate = 9600) => new NaiveRlpMobile(rate) },
];
export const [TRANSPARENT, NON_TRANSPARENT] = ELEMENTS;

/** Bearer capabilities, worked out from GSM 04.08 10.5.4.5. */
export const GSM = {
  speech: "a0",
  udi9600: "a1b88921156380",
  udi9600Rlp: "a18889211563a0",
  udi9600Both: "a18889211563e0",
  udi2400: "a1b88921134380",
  v21: "a2b88121114381",
  fax9600: "a3b88120156380",
};
