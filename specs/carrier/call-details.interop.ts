/** What SIP says about a call, to SIPp and from it: the bearer, the cause, and who is calling. */

import { describe, expect } from "vitest";
import { NaiveMobile } from "../support/naive-mobile.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { first, SHARED_PORT, testWithTshark, trunkTest } from "./rig.js";

const answers = () => callee().invited().answer().hungUp();

/** A multipart body, as Q.1912.5 5.4.1.2 has it. The ISUP messages below are worked out from Q.763. */
function withIsup(hex, description) {
  const isup = hex.replaceAll(" ", "").replace(/../g, "\\x$&");
  const parts = [
    ...(description ? ["--b", "Content-Type: application/sdp", "", description, ""] : []),
    ...["--b", "Content-Type: application/ISUP; version=itu-t92+"],
    ...["Content-Disposition: signal; handling=required", "", isup, "--b--"],
  ];
  return { type: "multipart/mixed;boundary=b", body: parts.join("\n") };
}
const [ACM, ANM, RLC] = ["06 1614 00", "09 00", "10 00"];
const rel = (cause) => `0c 02 00 02 84${(0x80 | cause).toString(16)}`;
/** From 4930777, with V.110 at 2400 bit/s in the LLC, and an HLC for videotex. */
const IAM =
  "01 00 2001 0a 02 02 06 04 0210 1111  0a 06 8313 94037707  1d 02 8890  03 0c 7c06 8890214320bb 7d02 91b2  00";

/** Puts an LLC for V.110 at 9600 bit/s, and the same HLC, into a SETUP_IND. */
function addCompatibility(setup) {
  setup.writeUInt32LE(setup.readUInt32LE(8) | 0x18000, 8);
  setup.write("068890214840bb", 1874, "hex");
  setup.write("0291b2", 1891, "hex");
}

/** The Call-IDs of the calls whose ISUP tshark is asked about. */
const isupCalls = {};

describe.concurrent("Q.1912.5: SIP-I", () => {
  const sipI = { trunk: { sipI: true } };

  trunkTest("our call has an IAM, and ends with a REL", sipI, async (line) => {
    const script = callee()
      .invited()
      .respond(180, withIsup(ACM))
      .respond(200, withIsup(ANM, sdp()))
      .receive("ACK");
    const call = await line.outgoing(script.receive("BYE").reply(200, withIsup(RLC)), {
      ...{ called: `5${line.id}0`, calling: "4930555", edit: addCompatibility },
    });
    await call.carriesData();
    await call.call.hangUp(31);
    isupCalls.ours = { id: (await call.ended({ cause: 31 }))[0].get("Call-ID"), called: call.call.called };
  });

  trunkTest("SIPp's IAM sets the bearer, and is answered in kind", async (line) => {
    const script = caller()
      .connect(withIsup(IAM, sdp()))
      .cue()
      .hangUp(withIsup(rel(31)));
    const call = await line.incoming(script, {
      mobile: { mobile: new NaiveMobile(2400) },
      terminal: new NaiveMobile(2400),
    });
    isupCalls.sipps = (await call.completesOnCue({ cause: 31 }))[0].get("Call-ID");
    expect(call.call.messages[0]).toMatchObject({
      llc: "8890214320bb",
      bearer: { user_rate: 3 },
    });
    expect(call.call.messages[0].octets.toString("hex", 1891, 1894)).toBe("0291b2");
  });

  trunkTest("the REL in SIPp's refusal gives the cause", sipI, async (line) => {
    const call = await line.outgoing(
      callee()
        .invited()
        .respond(480, withIsup(rel(20)))
        .receive("ACK"),
    );
    await call.ended({ cause: 20 });
  });

  trunkTest("our refusal has a REL", async (line) => {
    const call = await line.incoming(caller().invite(withIsup(IAM, sdp())).refused(486), {
      mobile: { manual: true },
    });
    await call.call.message("SETUP_REQ");
    call.call.send("REJ_IND", { cause: 17 });
    isupCalls.refused = (await call.ended({ cause: 17 }))[0].get("Call-ID");
  });
});

describe.concurrent("RFC 3398 and RFC 3326: causes", () => {
  trunkTest(
    "8.2.6.1: SIPp's status reaches the mobile as a cause, unless there is a Reason",
    async (line) => {
      const cases = [
        [404, 1],
        [486, 17],
        [480, 18],
        [603, 21],
        [484, 28],
        [502, 38],
        [503, 41],
        [504, 102],
      ];
      for (const [status, cause, headers] of [...cases, [503, 34, ['Reason: Q.850;cause=34;text="full"']]]) {
        const call = await line.outgoing(callee().invited().respond(status, { headers }).receive("ACK"));
        await call.ended({ cause, clearedBy: "fixed" });
        expect(await call.call.ended()).toBe(cause);
      }
    },
  );

  trunkTest("7.2.4.1: the mobile's cause reaches SIPp as a status and a Reason", async (line) => {
    for (const [cause, status] of [
      [1, 404],
      [17, 486],
      [18, 408],
      [21, 403],
      [27, 502],
      [34, 503],
      [65, 488],
    ]) {
      const call = await line.incoming(caller().invite({ body: sdp() }).refused(status), {
        mobile: { manual: true },
      });
      await call.call.message("SETUP_REQ");
      call.call.send("REJ_IND", { cause });
      expect(first(await call.ended({ cause }), status).get("Reason")).toMatch(`Q.850;cause=${cause}`);
    }
  });

  trunkTest("a BYE's Reason passes both ways", async (line) => {
    const ours = await (await line.outgoing(answers())).carriesData();
    await ours.call.hangUp(41);
    expect(first(await ours.ended({ cause: 41 }), "BYE").get("Reason")).toMatch("Q.850;cause=41");
    const sipps = await line.incoming(
      caller()
        .connect()
        .hangUp({ headers: ["Reason: Q.850;cause=38"] }),
    );
    await sipps.ended({ cause: 38, clearedBy: "fixed" });
  });
});

describe.concurrent("RFC 3323 and RFC 3325: who is calling", () => {
  const WITHHELD = { edit: (setup) => setup.writeInt32LE(1, 792) };
  const identityOf = ({ get }) => ({
    from: /sip:([^@]*)@/.exec(get("From"))[1],
    asserted: /sip:([^@]*)@/.exec(get("P-Asserted-Identity"))?.[1],
    privacy: get("Privacy"),
  });
  const busy = () => callee().invited().respond(486).receive("ACK");

  for (const [title, trunk, setup, expected] of [
    ["From has the number", {}, {}, { from: "1234" }],
    ["a withheld number is nowhere", {}, WITHHELD, { from: "anonymous", privacy: "id" }],
    ["a trusted trunk gets it asserted", { identity: "asserted" }, {}, { from: "1234", asserted: "1234" }],
    [
      "even when withheld",
      { identity: "asserted" },
      WITHHELD,
      { from: "anonymous", asserted: "1234", privacy: "id" },
    ],
    [
      "a fixed From leaves it to the assertion",
      { fromUser: "4930100" },
      {},
      { from: "4930100", asserted: "1234" },
    ],
  ])
    trunkTest(`our call: ${title}`, { trunk }, async (line) => {
      const call = await line.outgoing(busy(), { calling: "1234", ...setup });
      const [invite] = await call.ended({ cause: 17 });
      expect(identityOf(invite)).toEqual(expected);
      expect(/\b1234@/.test(invite.text)).toBe(Object.values(expected).includes("1234"));
    });

  const ANONYMOUS = '"Anonymous" <sip:anonymous@anonymous.invalid>';
  const asserted = "P-Asserted-Identity: <sip:4930777@sipp.test>";
  for (const [title, from, headers, shown] of [
    ["From gives the number", '"A; <B>" <sip:4930888@sipp.test;user=phone>', [], "4930888"],
    ["so does a tel URI", "<tel:4930-888>", [], "4930888"],
    ["an assertion goes before From", "<sip:pbx@sipp.test>", [asserted], "4930777"],
    ["privacy keeps it from the mobile", ANONYMOUS, [asserted, "Privacy: id"], undefined],
  ])
    trunkTest(`SIPp's call: ${title}`, async (line) => {
      const call = await line.incoming(caller({ from }).connect({ headers }).hangUp());
      await call.ended({ cause: 16 });
      expect(call.call.messages[0].calling).toBe(shown);
    });

  trunkTest("a number with # stays one piece of text", async (line) => {
    const [invite] = await (await line.outgoing(busy(), { called: `5${line.id}*21#` })).ended({ cause: 17 });
    expect(invite.line).toContain(`sip:5${line.id}*21%23@`);
  });
});

testWithTshark(async (capture) => {
  const fields = [
    ...["isup.message_type", "isup.cause_indicator", "isup.called", "isup.calling"],
    ...[
      "isup.transmission_medium_requirement",
      "q931.information_transfer_capability",
      "q931.bearer_capability.user_rate",
    ],
    "q931.high_layer_characteristics",
  ];
  async function isupIn(id) {
    const rows = await capture.read(
      `isup && udp.srcport == ${SHARED_PORT} && sip.Call-ID == "${id}"`,
      fields,
    );
    return [...new Set(rows.map((row) => row.join(" ").trim()))];
  }
  const { ours, sipps, refused } = isupCalls;
  // The bearer capability and the LLC both have unrestricted digital information (8) at 9600 bit/s (8).
  expect(await isupIn(ours.id)).toEqual([`1  ${ours.called} 4930555 2 0x08,0x08 0x08,0x08 0x32`, "12 31"]);
  expect(await isupIn(sipps)).toEqual(["6", "9", "16"]);
  expect(await isupIn(refused)).toEqual(["12 17"]);
});
