import { compare } from "./fsk.js";

compare({
  modulation: "V.23",
  rates: { caller: 75, answerer: 1200 },
  noise: [
    { name: "V.23 1200", roles: ["answerer"], firstSnr: { ours: 4, spandsp: 9 } },
    { name: "V.23 75", roles: ["caller"], firstSnr: { ours: -8, spandsp: -6 }, mostBits: 5e5 },
  ],
});
