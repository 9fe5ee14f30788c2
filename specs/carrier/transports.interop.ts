/** How messages find their way between the gateway and SIPp. */

import { describe, expect, test } from "vitest";
import { GSM } from "../gateway/mobiles.js";
import { expectDataBothWays } from "../support/bench.js";
import { atEnd } from "../support/iwf.js";
import { reservePorts } from "../support/ports.js";
import { openUdp } from "../support/rtp-peer.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { until } from "../support/until.js";
import { openMedia } from "./media.js";
import {
  first,
  IDLE_PORT,
  kinds,
  names,
  ownLine,
  SIPP_PORT,
  startNode,
  testWithTshark,
  trunkTest,
} from "./rig.js";

const answers = () => callee().invited().answer().hungUp();
const calls = () => caller().connect().hungUp();
const TCP = { transport: "tcp" };

describe.concurrent("RFC 3261 18: transports", () => {
  for (const transport of ["udp", "tcp"]) {
    trunkTest(`our call on ${transport}`, { transport }, async (line) => {
      const received = await (await line.outgoing(answers())).completes({ to: `trunk:${line.name}` });
      expect(kinds(received)).toEqual(["INVITE", "ACK", "BYE"]);
      expect(received[0].get("Via")).toMatch(
        `SIP/2.0/${transport.toUpperCase()} 127.0.0.1:${line.node.port};`,
      );
    });

    trunkTest(`SIPp's call on ${transport}`, { transport }, async (line) => {
      const received = await (await line.incoming(calls())).completes({ from: `trunk:${line.name}` });
      expect(kinds(received)).toEqual(["100", "180", "200", "BYE"]);
      expect(/;transport=tcp/.test(first(received, 200).get("Contact"))).toBe(transport === "tcp");
    });

    trunkTest(`SIPp hangs up on ${transport}`, { transport }, async (line) => {
      const call = await line.outgoing(callee().invited().answer().hangUp());
      await call.ended({ cause: 16, clearedBy: "fixed" });
    });
  }

  trunkTest(
    "a closed TCP port fails the call at once, and the next call connects anew",
    TCP,
    async (line) => {
      expect(await line.gateway.recordOf(await line.dial())).toMatchObject({
        reason: expect.stringMatching(/refused/i),
      });
      await (await line.outgoing(answers())).completes();
      await (await line.outgoing(answers())).completes();
    },
  );

  trunkTest(
    "17.1.4: a connection that closes before any response fails the call at once",
    TCP,
    async (line) => {
      const call = await line.outgoing(callee().invited());
      await call.ended({ cause: 38, reason: expect.stringMatching(/cannot be reached/) });
    },
  );

  // The MSC has to be on IPv6 as well, since both legs use `rtp.address`. So it is another SIPp.
  test.for(["udp", "tcp"])("IPv6 on %s, with its RTP, in both directions", async (transport) => {
    const line = ownLine({ address: "::1", transport });
    const range = await reservePorts();
    atEnd(range.release);
    const mscPort = range.last;
    const { gateway } = await startNode([line], {
      mobile: { peers: { north: { peer: `udp:[::1]:${mscPort}` } } },
      sip: (port) => ({ listen: [...new Set(["udp", transport])].map((each) => `${each}:[::1]:${port}`) }),
      rtp: { address: "::1", ports: `${range.first}-${range.last - 2}` },
    });
    const msc = { port: mscPort, transport: "udp" };
    for (const [called, near, far, headers, record] of [
      [
        `5${line.id}`,
        msc,
        {},
        [`X-GSM-Bearer: ${GSM.udi9600}`],
        { from: "msc:north", to: `trunk:${line.name}` },
      ],
      [`3${line.id}`, {}, msc, [], { from: `trunk:${line.name}` }],
    ]) {
      const ends = [await openMedia("::1"), await openMedia("::1")];
      const [hangingUp, hungUp] = [(script) => script.cue().hangUp(), (script) => script.hungUp()];
      const [nearEnding, farEnding] = near === msc ? [hangingUp, hungUp] : [hungUp, hangingUp];
      const b = await line.sipp(farEnding(callee().invited().answer()), { ...far, rtp: ends[1].port });
      const a = await line.sipp(nearEnding(caller().connect({ headers })), {
        ...near,
        rtp: ends[0].port,
        called,
      });
      await expectDataBothWays(ends[0].terminal, ends[1].terminal);
      await (near === msc ? a : b).cue();
      const [, [invite]] = await Promise.all([a.passed(), b.passed()]);
      expect([invite.line, invite.body]).toEqual([
        expect.stringContaining("@[::1]:"),
        expect.stringContaining("c=IN IP6 ::1"),
      ]);
      expect(await gateway.recordTo(called)).toMatchObject({ cause: 16, ...record });
      for (const media of ends) media.close();
    }
  });

  const ipv6 = sdp({ port: IDLE_PORT }).replaceAll(/IP\[\w+\] \[media_ip\]/g, "IP6 ::1");
  const reason = expect.stringMatching(/::1.*IP version/);
  trunkTest("an answer with RTP on the other IP version is cleared, with the reason", async (line) => {
    await (
      await line.outgoing(callee().invited().answer({ body: ipv6 }).hungUp())
    ).ended({ cause: 88, reason });
  });

  trunkTest("an offer with RTP on the other IP version is refused, with the reason", async (line) => {
    await (await line.incoming(caller().invite({ body: ipv6 }).refused(488))).ended({ cause: 65, reason });
  });

  trunkTest("an UPDATE to the other IP version gets 488, and the call goes on", async (line) => {
    const call = await line.incoming(
      caller().connect().request("UPDATE", { body: ipv6 }).receive(488).hungUp(),
    );
    await call.sipp.message(488);
    await call.completes();
  });
});

describe.concurrent("RFC 3263: finding the peer", () => {
  /** The trunk is a domain, whose SRV record of priority 20 leads to SIPp. `before` is tried first. */
  function bySrv(transport, before) {
    return {
      transport,
      trunk({ id, address }) {
        const [domain, service] = [`c${id}.test`, `_sip._${transport}.c${id}.test`];
        names.records.push([service, "SRV", 20, 1, SIPP_PORT, `b.${domain}`], [`b.${domain}`, "A", address]);
        if (before)
          names.records.push([service, "SRV", 10, 1, SIPP_PORT, `a.${domain}`], [`a.${domain}`, "A", before]);
        return { peer: `${transport}:${domain}` };
      },
    };
  }

  for (const transport of ["udp", "tcp"]) {
    trunkTest(
      `4.2: SRV gives the host and the port, in both directions on ${transport}`,
      bySrv(transport),
      async (line) => {
        const [invite] = await (await line.outgoing(answers())).completes();
        expect(invite.line).toMatch(new RegExp(`@c${line.id}\\.test[; ]`));
        await (await line.incoming(calls())).completes({ from: `trunk:${line.name}` });
      },
    );

    trunkTest(
      `4.3: a dead server is passed over on ${transport}`,
      bySrv(transport, "127.7.1.1"),
      async (line) => {
        await (await line.outgoing(answers())).completes();
      },
    );
  }

  trunkTest("4.3: a server that gives 503 is passed over", bySrv("udp", "127.7.1.2"), async (line) => {
    const busy = await line.sipp(callee().invited().respond(503).receive("ACK"), { address: "127.7.1.2" });
    await (await line.outgoing(answers())).completes();
    await busy.passed();
  });

  const byName = ({ address }) => (
    names.records.push(["plain.test", "A", address]),
    { peer: `udp:plain.test:${SIPP_PORT}` }
  );
  trunkTest("4.2: a name with a port needs only an address record", { trunk: byName }, async (line) => {
    await (await line.outgoing(answers())).completes();
  });

  trunkTest(
    "a name that does not exist is cause 38",
    { trunk: { peer: "udp:missing.test" } },
    async (line) => {
      const record = await line.gateway.recordOf(await line.dial());
      expect(record).toMatchObject({ cause: 38, reason: expect.stringContaining("missing.test") });
    },
  );
});

describe.concurrent("RFC 3261 12 and 16: proxies", () => {
  const behindProxy = { trunk: ({ here }) => ({ peer: "udp:behind.test", proxy: `udp:${here}` }) };
  trunkTest("8.1.2: the outbound proxy gets every request, and may call in", behindProxy, async (line) => {
    const contact = "<sip:far@127.7.1.3:5060>";
    const [invite, , bye] = await (
      await line.outgoing(callee().invited().answer({ contact }).hungUp())
    ).completes();
    expect(invite.line).toMatch(/^INVITE sip:\d+@behind\.test /);
    expect(invite.get("Route")).toMatch(new RegExp(`^<sip:${line.here};.*lr.*>$`));
    expect(bye.line).toBe("BYE sip:far@127.7.1.3:5060 SIP/2.0");
    await (await line.incoming(calls())).completes({ from: `trunk:${line.name}` });
  });

  const routeOf = (message) => message.all("Route").join(", ");
  const [NEAR, FAR] = ["<sip:[local_ip]:[local_port];lr>", "<sip:far.test;lr;x=1>"];

  trunkTest("12.1.2: our requests carry the 200's Record-Route, reversed", async (line) => {
    const script = callee()
      .invited()
      .answer({ headers: [`Record-Route: ${FAR}, ${NEAR}`] });
    const [, ack, bye] = await (await line.outgoing(script.hungUp())).completes();
    expect([ack, bye].map(routeOf)).toEqual(Array(2).fill(`<sip:${line.here};lr>, ${FAR}`));
  });

  trunkTest("17.1.1.3: so does the ACK to a refused re-INVITE", async (line) => {
    const headers = [`Record-Route: ${FAR}, ${NEAR}`, "Session-Expires: 4;refresher=uac"];
    const script = callee().invited().answer({ headers }).receive("INVITE").reply(481).receive("ACK");
    const [, , invite, ack] = await (await line.outgoing(script.hungUp())).ended({ cause: 102 });
    expect([invite, ack].map(routeOf)).toEqual(Array(2).fill(`<sip:${line.here};lr>, ${FAR}`));
  });

  trunkTest("12.1.1: our responses copy the INVITE's Record-Route, and our BYE follows it", async (line) => {
    const script = caller().connect({ headers: [`Record-Route: ${NEAR}`, `Record-Route: ${FAR}`] });
    const received = await (await line.incoming(script.hungUp())).completes();
    const route = `<sip:${line.here};lr>, ${FAR}`;
    expect([180, 200].map((status) => first(received, status).all("Record-Route").join(", "))).toEqual([
      route,
      route,
    ]);
    expect(routeOf(first(received, "BYE"))).toBe(route);
  });

  trunkTest(
    "12.2.1.1: requests go to a Contact at an allowed address",
    { trunk: { allow: ["127.7.1.4"] } },
    async (line) => {
      const other = await line.sipp(callee().receive("ACK").hungUp(), { address: "127.7.1.4" });
      const contact = `<sip:127.7.1.4:${SIPP_PORT}>`;
      const script = callee().invited().respond(200, { body: sdp(), contact, attributes: "" });
      await (await line.outgoing(script)).completes();
      await other.passed();
    },
  );

  trunkTest("a Contact at any other address is sent nothing", async (line) => {
    const [bait, caught] = [await openUdp(0, "127.7.1.5"), []];
    bait.on("message", (datagram) => caught.push(String(datagram)));
    const contact = `<sip:127.7.1.5:${bait.address().port}>`;
    await (await line.outgoing(callee().invited().answer({ contact }).hungUp())).completes();
    await (
      await line.incoming(
        caller().invite({ body: sdp(), contact }).maybe(180).answered().request("ACK").hungUp(),
      )
    ).completes();
    bait.close();
    expect(caught).toEqual([]);
  });
});

describe.concurrent("NAT", () => {
  trunkTest("RFC 3581 4: with rport, responses go to the source and not to the Via", async (line) => {
    const via = `SIP/2.0/UDP 127.7.1.6:${IDLE_PORT};rport;branch=[branch]`;
    const received = await (await line.incoming(caller().connect({ via }).hungUp())).completes();
    expect(first(received, 200).get("Via").split(";")).toEqual(
      expect.arrayContaining([`rport=${SIPP_PORT}`, `received=${line.address}`]),
    );
  });

  trunkTest("RFC 3581 3: our requests ask for rport", async (line) => {
    for (const { get } of await (await line.outgoing(answers())).completes())
      expect(get("Via")).toMatch(/;rport(;|$)/);
  });

  test("the public address stands in Via, Contact and SDP, unless a trunk has none", async () => {
    const [outside, inside] = [ownLine(), ownLine({ trunk: { publicAddress: "none" } })];
    const { port } = await startNode([outside, inside], { sip: () => ({ publicAddress: "127.7.1.7" }) });
    for (const [line, address] of [
      [outside, "127.7.1.7"],
      [inside, "127.0.0.1"],
    ]) {
      const [invite] = await (await line.outgoing(answers())).completes();
      const answer = first(await (await line.incoming(calls())).completes(), 200);
      expect(invite.get("Via")).toContain(` ${address}:${port};`);
      for (const { get, body } of [invite, answer]) {
        expect(get("Contact")).toContain(`${address}:${port}`);
        expect(body.match(/IP4 \S+/g)).toEqual(Array(2).fill(`IP4 ${address}`));
      }
    }
  });

  const unreachable = sdp({ port: IDLE_PORT }).replaceAll("[media_ip]", "127.7.1.8");
  for (const latch of [true, false])
    trunkTest(
      `RTP from another address than the SDP's is ${latch ? "latched to" : "ignored"}`,
      { trunk: { latch } },
      async (line) => {
        const call = await line.incoming(caller().connect({ body: unreachable }).hungUp());
        const { body } = await call.sipp.message(200);
        call.media.start({ address: "127.0.0.1", port: Number(/m=audio (\d+)/.exec(body)[1]) }, 97);
        if (latch) return void (await call.completes());
        await until(() => call.media.sent > 25);
        await call.call.hangUp();
        await call.ended({ fixed: { rtp: { received: 0 } } });
        expect(call.media.packets).toBe(0);
      },
    );
});

testWithTshark();
