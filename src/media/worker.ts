/** The entry point of a media worker. Each call's media lives wholly in one of these. */

import { parentPort, workerData } from "node:worker_threads";
import { createDsp } from "../../dsp/index.js";
import type { MediaEvent } from "../core/pipeline/plan.js";
import { descriptorIn, disown } from "./descriptors.js";
import { LoadMeter } from "./load-meter.js";
import type { CallCommand, FromWorker, ToWorker, WorkerSetup } from "./messages.js";
import { openExchange } from "./nmt-lines.js";
import { PortAllocator } from "./port-allocator.js";
import { faultEvent, Session } from "./session.js";
import { Tap } from "./tap.js";
import { Ticker } from "./ticker.js";
import { beat } from "./watchdog.js";

const setup = workerData as WorkerSetup;
const meter = new LoadMeter(setup.figures);
const [dsp, ticker] = [createDsp(setup.dsp), new Ticker(meter)];
const exchange =
  setup.nmt && (await openExchange(setup.nmt, dsp, ticker, (event) => post({ exchange: event })));
const resources = { dsp, ticker, exchange, ports: new PortAllocator(setup.rtp, setup.portOffset) };
const sessions = new Map<string, Session>();

function post(message: FromWorker): void {
  parentPort!.postMessage(message);
}

function serve(call: string, command: CallCommand): void {
  const emit = (event: MediaEvent): void => post({ call, event });
  const session = sessions.get(call);
  if (command.type === "close") sessions.delete(call);
  meter.command(call, command);
  disown(descriptorIn(command), setup.descriptors);
  try {
    if (command.type === "open") sessions.set(call, new Session(command.sides, resources, emit));
    else if (command.type === "tap") session?.tapWith(command.order && new Tap(command.order, post));
    else if (session) session.command(command);
    else if (command.type === "close") emit({ type: "closed" });
  } catch (error) {
    emit(faultEvent(error));
  }
}

parentPort!.on("message", (message: ToWorker) => {
  if ("exchange" in message) exchange?.command(message.exchange);
  else serve(message.call, message.command);
});
beat(setup.pulse);
post("ready");
