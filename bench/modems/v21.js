import { compare } from "./fsk.js";

compare({
  modulation: "V.21",
  rates: { caller: 300, answerer: 300 },
  poorSnrDb: 5,
  noise: [{ name: "V.21", roles: ["caller", "answerer"], firstSnr: { ours: -2, spandsp: 1 } }],
});
