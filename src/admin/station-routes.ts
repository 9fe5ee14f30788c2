/** The operator's orders to an NMT base station. */

import type { Logger } from "pino";
import type { StationOrder } from "../core/nmt/mtx/messages.js";
import type { Routes } from "./api.js";
import type { GatewayView } from "./gateway-view.js";
import { json, Refusal } from "./reply.js";

export const ORDERS = [
  "alarmReset",
  "testLoopIn",
  "testLoopOut",
  "idle",
  "loopLine",
  "startTransmitter",
  "suppressAlarm",
  "cancelSuppression",
] as const satisfies readonly StationOrder[];

export function stationRoutes(view: GatewayView, log: Logger): Routes {
  return {
    "/api/stations/{id}/orders": {
      async POST(id, request) {
        const body = (await request.body()) as { channel?: unknown; order?: unknown } | null;
        const order = ORDERS.find((known) => known === body?.order);
        if (!order || typeof body?.channel !== "number")
          throw new Refusal(
            400,
            `The body must have a channel number, and an order from ${ORDERS.join(", ")}.`,
          );
        const station = view.status().stations.find(({ name }) => encodeURIComponent(name) === id);
        const channel = station?.channels.find(({ number }) => number === body.channel);
        if (!station || !channel) throw new Refusal(404, "No station of that name has that channel.");
        if (channel.state === "busy") throw new Refusal(409, "The channel has a call. Hang that up first.");
        view.order(station.name, channel.number, order);
        log.info(
          `An operator at ${request.client} ordered ${order} on NMT channel ${channel.number} of ${station.name}.`,
        );
        return json({ channel: channel.number, order }, 202);
      },
    },
  };
}
