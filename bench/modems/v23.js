import { compare } from "./fsk.js";

compare({
  modulation: "V.23",
  rates: { caller: 75, answerer: 1200 },
  poorSnrDb: 13,
  noise: [
    { name: "V.23 1200", roles: ["answerer"], firstSnr: { ours: 3, spandsp: 9 } },
    { name: "V.23 75", roles: ["caller"], firstSnr: { ours: -8, spandsp: -6 }, mostBits: 5e5 },
  ],
});
